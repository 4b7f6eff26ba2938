#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The tables of the docs that are generated from descriptions. A page marks where one goes with two lines:
///
///     <!-- generated: NAME -->
///     <!-- end -->
namespace tapline::harness {

struct GeneratedTable {
    std::string name;
    std::string markdown;
};

std::vector<GeneratedTable> generated_tables();

/// The page with a fresh table in each marked block, and otherwise unchanged. Throws `std::runtime_error` if
/// a block names no table or has no end.
std::string refreshed_page(std::string_view page);

} // namespace tapline::harness
