#pragma once

#include "golden/origin.hpp"

#include <tapline/harness/trace.hpp>

#include <map>

namespace tapline::harness {

inline constexpr std::string_view manifest_name = "golden.yaml";
/// A manifest's first line, which tells it from a scenario of the same name.
inline constexpr std::string_view manifest_heading = "# Written by `tapline update`.";

/// What `golden.yaml` holds.
struct Manifest {
    Origin origin;
    Trace trace;
    /// How each tap is stored.
    std::map<std::string, Store> stores;
    /// The hash of each compact or summary tap's file, whose damage the hash of the audio cannot show.
    std::map<std::string, std::string> file_hashes;
};

/// The same manifest always gives the same bytes.
void write_manifest(const Manifest& manifest, std::ostream& out);

struct ManifestReading {
    enum class State : std::uint8_t { sound, missing, damaged, newer_format };

    State state = State::sound;
    Manifest manifest;
    /// For a damaged or a newer manifest, what is wrong and where.
    std::string problem;
};

/// Reads a golden's manifest. What is wrong with it is reported in the result.
ManifestReading read_manifest(const std::filesystem::path& folder);
ManifestReading read_manifest_file(const std::filesystem::path& file);

} // namespace tapline::harness
