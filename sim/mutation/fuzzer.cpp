// A second opinion on the faults that co-simulation did not catch: does the core behave otherwise with them?
//
// It shares no stimulus with co-simulation and needs no model. The sound core and each faulty one get the same
// episodes: some frames under random stalls, more frames that a reset cuts short, and so on.
// Arguments: bytes an input beat, bytes an output beat, frames, patience, seed, the faults' numbers.
// The file "words" holds frames to send: each is a Head and its beats, with LLRs of 1, 0 or -1 that get a gain and
// noise here. One word a fault is printed.

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "Vtop.h"

namespace {

struct Head {
    uint64_t user, llr_beats, beats;
};

uint64_t in_bytes, out_bytes, patience;
std::vector<std::pair<Head, std::string>> words;

struct Beat {
    std::string data;
    uint32_t user;
    bool last;
};

struct Episode {
    std::string outputs;  // all that the interface promises, or the rule that was broken
    uint64_t clocks = 0;
};

class Fuzzer {
public:
    explicit Fuzzer(uint16_t fault) {
        core_.planted_fault = fault;
        core_.clk = core_.s_axis_tvalid = 0;
    }

    Episode run(uint64_t seed, uint64_t frames) {
        random_.seed(seed);
        input_.clear();
        for (uint64_t frame = 0; frame < frames + 4; frame++) add_frame();
        const uint64_t gaps = below(3) ? 1 << below(6) : 0, stalls = below(3) ? 1 << below(9) : 0;
        const uint64_t overtime = below(1 << below(10));
        core_.rst = 1;
        core_.s_axis_tvalid = 0;
        tick();
        core_.rst = 0;

        Episode episode;
        std::string held;
        bool gap = false, stall = false;
        for (uint64_t sent = 0, done = 0, waited = 0, late = 0; done < frames || late++ < overtime;) {
            gap = gaps && gap != !below(gaps);
            stall = stalls && stall != !below(stalls);
            if (!core_.s_axis_tvalid) offer(sent < input_.size() && !gap, input_[below(input_.size())], sent);
            core_.m_axis_tready = !stall;
            core_.eval();

            const std::string shown = output();
            if (!held.empty() && shown != held) return {"unsteady"};
            if (!gap && !stall && done < frames && ++waited > patience) return {"hung"};
            held = stall ? shown : "";
            episode.clocks += done < frames;
            if (core_.m_axis_tvalid && !stall && done < frames) {
                episode.outputs += shown;
                if (core_.m_axis_tlast) done++, waited = 0;
            }
            const bool taken = core_.s_axis_tvalid && core_.s_axis_tready;
            tick();
            if (taken) sent++, core_.s_axis_tvalid = 0;
        }
        return episode;
    }

private:
    uint64_t below(uint64_t limit) { return random_() % limit; }

    void add_frame() {
        const auto& [head, word] = words[below(words.size())];
        const uint64_t length = below(8) ? head.beats : 1 + below(2 * head.beats + 1);
        const int signal = 1 + below(2 << below(7)), noise = 1 + signal * below(5) / 2;
        uint32_t user = head.user | (below(4) ? below(6) : below(16) ? 0 : below(128)) | (below(5) ? 0 : 0x80);
        if (!below(16)) user |= below(256) << 8;  // most likely an unknown code
        for (uint64_t beat = 0; beat < length; beat++) {
            std::string data;
            for (uint64_t lane = 0; lane < in_bytes; lane++) {
                const int8_t given = word[(beat * in_bytes + lane) % word.size()];
                const int llr = given * signal + int(below(noise + 1)) - int(below(noise + 1));
                data += beat % head.beats < head.llr_beats ? std::clamp(llr, -128, 127) : given;
            }
            input_.push_back({data, uint32_t(beat ? random_() : user) & 0xffffff, beat == length - 1});
        }
    }

    void offer(bool valid, const Beat& junk, uint64_t index) {
        const Beat& beat = valid ? input_[index] : junk;
        std::memcpy(&core_.s_axis_tdata, beat.data.data(), in_bytes);
        core_.s_axis_tuser = beat.user;
        core_.s_axis_tlast = beat.last;
        core_.s_axis_tvalid = valid;
    }

    std::string output() const {
        if (!core_.m_axis_tvalid) return "";
        const std::string data(reinterpret_cast<const char*>(&core_.m_axis_tdata), out_bytes);
        return data + (core_.m_axis_tlast ? std::to_string(core_.m_axis_tuser) : "-");
    }

    void tick() {
        core_.eval();
        core_.clk = 1;
        core_.eval();
        core_.clk = 0;
    }

    Vtop core_;
    std::minstd_rand random_;
    std::vector<Beat> input_;
};

}  // namespace

int main(int argc, char** argv) {
    const auto argument = [&](int index) { return std::strtoull(argv[index], nullptr, 10); };
    in_bytes = argument(1), out_bytes = argument(2), patience = argument(4);
    std::ifstream file("words", std::ios::binary);
    for (Head head; file.read(reinterpret_cast<char*>(&head), sizeof head);) {
        std::string& word = words.emplace_back(head, std::string(head.beats * in_bytes, 0)).second;
        file.read(word.data(), word.size());
    }

    std::mt19937_64 plan(argument(5));
    std::vector<std::pair<uint64_t, uint64_t>> episodes;  // seed and frames
    for (uint64_t frames = 0; frames < argument(3); frames += episodes.back().second)
        episodes.push_back({plan(), 1 + plan() % (plan() % 4 ? 4 : 80)});

    Fuzzer sound(0);
    std::vector<Episode> reference;
    for (const auto& [seed, frames] : episodes) reference.push_back(sound.run(seed, frames));
    for (const Episode& episode : reference)
        if (!episode.clocks) return std::printf("error: the sound core is %s\n", episode.outputs.c_str()), 1;

    for (int index = 6; index < argc; index++) {
        Fuzzer faulty(argument(index));
        bool results = false, timing = false;
        for (size_t at = 0; at < episodes.size() && !results; at++) {
            const Episode episode = faulty.run(episodes[at].first, episodes[at].second);
            results = episode.outputs != reference[at].outputs;
            timing |= episode.clocks != reference[at].clocks;
        }
        std::puts(results ? "missed" : timing ? "timing" : "silent");
    }
}
