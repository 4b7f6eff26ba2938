#pragma once

#include <string_view>

namespace YAML { // NOLINT(readability-identifier-naming): yaml-cpp's.
class EventHandler;
}

namespace tapline::harness {

/// Gives the handler the very events that yaml-cpp would, several times as fast, by way of libyaml. yaml-cpp
/// defines what a file means and words the errors, so this takes only the plain YAML on which the two agree:
/// one valid document of maps, lists and scalars that each stand on one line, as they read. It returns false
/// for all else, perhaps after some events.
bool parse_quickly(std::string_view text, YAML::EventHandler& handler);

} // namespace tapline::harness
