#pragma once

#include "conform/program/program_checks.hpp"

/// What the checks with faults share.
namespace tapline::harness {

/// A fault such as "suspend: 300ms" as an entry of `faults`, at a time when the healthy program was busy with
/// the device. It comes `later` by up to this much. Returns none if the program never was.
std::optional<std::string> fault_amid_audio(const programs::CardReport& healthy, std::string_view fault,
                                            FrameCount later = 0);

/// Judges whether the program has gone on after each fault of these kinds. With `may_give_up`, it may end
/// with an error instead, and may lose audio.
Verdict judge_aftermath(const ProgramContext& context, std::initializer_list<Fault::Kind> kinds,
                        bool may_give_up);

} // namespace tapline::harness
