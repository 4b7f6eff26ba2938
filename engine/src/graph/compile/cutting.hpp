#pragma once

#include "graph/compile/program.hpp"

/// A program can be cut in two between steps, so that one thread runs the front some cycles ahead of another
/// that runs the back. Every operation keeps its order, so the bits do not depend on the cut.
namespace tapline {

/// A cut lies before the step with this index, counted through all stages.
using Cut = std::size_t;

std::size_t count_steps(const Program& program);

/// Lists the cuts that lie neither inside a loop nor across a ring, a MIDI link or a log of jumps. The
/// program must have no branches.
std::vector<Cut> possible_cuts(const Program& program);

/// Returns the cut that gives both threads the most even work, if it saves enough to be worth a thread.
/// `seconds` is what each step took for `frames` frames.
std::optional<Cut> best_cut(const Program& program, std::span<const double> seconds, FrameCount frames);

/// Each half has its own buffers, and shares the rings and the MIDI of the whole program. The back feeds
/// every tap that was installed at the time of the cut.
struct Halves {
    Program front;
    Program back;
};

/// The front runs on `front_clocks`, a copy of `clocks`, and up to `lead` engine frames ahead.
Halves cut_in_two(const Program& program, Cut cut, const Clocks& clocks, const Clocks& front_clocks,
                  FrameCount lead);

} // namespace tapline
