#pragma once

#include "golden/origin.hpp"

namespace tapline::harness {

/// The file beside `golden.yaml` that holds `Origin::nodes`. They are not in the manifest, since an earlier
/// release calls a manifest with an unknown key damaged. Its ending keeps it from being taken for a scenario.
inline constexpr std::string_view node_hashes_name = "golden.nodes";

/// Writes the file into a golden's folder. The same origin always gives the same bytes.
void write_node_hashes(const Origin& origin, const std::filesystem::path& folder);

/// Fills in `origin.nodes` from the file in a golden's folder. It does nothing if the file is missing, has
/// been altered or was made for another scenario, as it is once an earlier release has updated the golden.
void read_node_hashes(const std::filesystem::path& folder, Origin& origin);

} // namespace tapline::harness
