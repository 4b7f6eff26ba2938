#pragma once

#include "golden/manifest.hpp"

#include <tapline/harness/failure.hpp>

namespace tapline::harness {

/// The file in which a golden keeps a tap. It is empty for a hash.
std::filesystem::path stored_file(const std::filesystem::path& folder, const std::string& tap, Store store);

/// Turns each tap's WAV in a new golden's folder into what its store keeps, and notes that file's hash.
void pack_taps(const std::filesystem::path& folder, Manifest& manifest);

/// Says that a golden's file is missing or is a Git LFS pointer, or else returns `otherwise`.
std::string why_unreadable(const std::filesystem::path& file, std::string_view otherwise);

/// The failure for a golden's file. `damage` says what is wrong with it, as in "is missing".
Failure damaged_file(const std::filesystem::path& file, const std::string& damage);

} // namespace tapline::harness
