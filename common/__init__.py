"""What every other subpackage needs: errors, safe file output, progress and external tools."""

from .errors import BadInput, CheckFailed, Missing, TreeLdpcError

__all__ = ["BadInput", "CheckFailed", "Missing", "TreeLdpcError"]
