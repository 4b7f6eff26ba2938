#pragma once

#include "graph/offline/step_list.hpp"

/// A list of steps can be cut into sections, so that each runs some cycles ahead of the next. Every operation
/// keeps its order, so the bits do not depend on the cuts.
namespace tapline {

/// A cut lies before the step with this index, counted through all stages. The last section feeds every tap,
/// so a cut after the last step gives the taps a section of their own.
using Cut = std::size_t;

/// Lists the cuts that lie neither inside a loop, nor between steps that share a log of jumps or of
/// latencies.
std::vector<Cut> possible_cuts(const StepList& list);

/// Lists the possible cuts that lie just before a unit of another process, which can then be sent blocks
/// ahead.
std::vector<Cut> cuts_for_remote_units(const StepList& list);

/// Lists cuts that give two threads several sections of about equal work to share, or none if that would save
/// too little. `seconds` is what each step took for `frames` frames.
std::vector<Cut> cuts_for_two_threads(const StepList& list, std::span<const double> seconds,
                                      FrameCount frames);

} // namespace tapline
