#pragma once

#include "scenario/model/hosting.hpp"

#include <tapline/harness/subject.hpp>

namespace tapline::harness {

/// Whether the text begins with `unit:`, or with a plugin format's name and a colon.
bool is_subject_spec(std::string_view text);

/// Makes a unit of the subject. The subject's own `units` must be among the hosting's. Throws `Error` if the
/// type or a setting is wrong, or if a module or the unit cannot be loaded.
std::unique_ptr<Unit> make_subject(const Subject& subject, const Hosting& hosting);

/// The two halves of that, for a caller that needs the types too.
UnitTypes types_for(const Subject& subject, const Hosting& hosting);
std::unique_ptr<Unit> make_subject(const Subject& subject, const UnitTypes& types, const Hosting& hosting);

} // namespace tapline::harness
