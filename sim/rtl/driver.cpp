// Streams frames through a decoder as fast as Verilator goes, and notes when each enters and leaves.
//
// Arguments: beats a frame, bytes an input beat, bytes an output beat, frames, patience, the chances in 2^32 that a gap
// and that a stall starts, seed. The file "input" holds for each frame its options byte and its beats. The file
// "output" gets for each frame a Record and its beats. The exit status is 0, or 10 plus an index into script.RULES.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <random>
#include <vector>

#include "Vtop.h"

namespace {

enum Exit { DONE = 0, NO_FILE = 2, HUNG = 11, UNSTEADY = 12, UNASKED = 13, MISPLACED_LAST = 14 };

struct Record {
    uint64_t first_in, last_in, first_out, last_out, status;
};

// Most pauses are a clock or two; a few are long enough to fill or to empty the core.
class Pauses {
public:
    Pauses(uint64_t chance, uint64_t seed) : chance_(chance), random_(seed) {}

    bool next() {
        if (left_) return left_--;
        if (!chance_) return false;
        const uint64_t draw = random_();
        if (draw >> 32 >= chance_) return false;
        left_ = (draw >> 16 & 0xffff) % (1u << __builtin_ctzll(draw | 1 << 10));
        return true;
    }

private:
    uint64_t chance_, left_ = 0;
    std::mt19937_64 random_;
};

void tick(Vtop& core) {
    core.clk = 1;
    core.eval();
    core.clk = 0;
}

}  // namespace

int main(int, char** argv) {
    const auto argument = [&](int index) { return std::strtoull(argv[index], nullptr, 10); };
    const uint64_t beats = argument(1), in_bytes = argument(2), out_bytes = argument(3), frames = argument(4);
    const uint64_t patience = argument(5);
    Pauses gaps(argument(6), 2 * argument(8)), stalls(argument(7), 2 * argument(8) + 1);
    std::FILE *input = std::fopen("input", "rb"), *output = std::fopen("output", "wb");
    if (!input || !output) return NO_FILE;

    Verilated::randReset(2);
    Verilated::randSeed(1);
    Vtop core;
    core.clk = core.s_axis_tvalid = core.m_axis_tready = 0;
    core.rst = 1;
    core.eval();
    tick(core);
    core.rst = 0;

    std::vector<uint8_t> sending(1 + beats * in_bytes), received(beats * out_bytes);
    std::deque<Record> in_flight;
    uint64_t sent = 0, done = 0, in_beat = 0, out_beat = 0, waited = 0, held_tags = 0;
    bool offered = false, held = false;
    for (uint64_t clock = 0; done < frames; clock++) {
        const bool gap = gaps.next() && !offered && sent < frames;
        if (!offered && !gap && sent < frames) {
            if (in_beat == 0 && std::fread(sending.data(), sending.size(), 1, input) != 1) return NO_FILE;
            std::memcpy(&core.s_axis_tdata, &sending[1 + in_beat * in_bytes], in_bytes);
            core.s_axis_tuser = sending[0];
            core.s_axis_tlast = in_beat == beats - 1;
            offered = true;
        }
        core.s_axis_tvalid = offered;
        core.m_axis_tready = !stalls.next();
        core.eval();

        if (offered && core.s_axis_tready) {
            if (in_beat == 0) in_flight.push_back({clock});
            in_flight.back().last_in = clock;
            if (++in_beat == beats) in_beat = 0, sent++;
            offered = false;
        }

        uint8_t* slot = &received[out_beat * out_bytes];
        const uint64_t tags = core.m_axis_tuser << 2 | core.m_axis_tlast << 1 | core.m_axis_tvalid;
        if (held && (tags != held_tags || std::memcmp(slot, &core.m_axis_tdata, out_bytes))) return UNSTEADY;
        held = core.m_axis_tvalid && !core.m_axis_tready;
        held_tags = tags;
        if (!gap && !held && ++waited > patience) return HUNG;
        if (core.m_axis_tvalid) {
            if (in_flight.empty()) return UNASKED;
            if (core.m_axis_tlast != (out_beat == beats - 1)) return MISPLACED_LAST;
            std::memcpy(slot, &core.m_axis_tdata, out_bytes);
        }
        if (core.m_axis_tvalid && core.m_axis_tready) {
            Record& record = in_flight.front();
            if (out_beat == 0) record.first_out = clock;
            if (++out_beat == beats) {
                record.last_out = clock;
                record.status = core.m_axis_tuser;
                std::fwrite(&record, sizeof record, 1, output);
                std::fwrite(received.data(), received.size(), 1, output);
                in_flight.pop_front();
                out_beat = waited = 0;
                done++;
            }
        }
        tick(core);
    }
    core.final();
    return std::fclose(output) ? NO_FILE : DONE;
}
