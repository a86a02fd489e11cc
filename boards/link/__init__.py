"""The UART link: its protocol, the logic on the board, and the host."""
