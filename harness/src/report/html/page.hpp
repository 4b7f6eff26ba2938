#pragma once

#include "report/json_values.hpp"

namespace tapline::harness {

/// The text of a file in `harness/web`, which the build puts into the program.
std::string_view web_file(std::string_view name);

/// Removes an earlier page and its data. Throws `std::runtime_error` if the folder has another `index.html`.
void clear_page(const std::filesystem::path& folder);

/// A part is data that a page loads on demand, by its number. Reading a file that is no part gives no object.
std::filesystem::path page_part(const std::filesystem::path& folder, std::size_t number);
void write_page_part(const std::filesystem::path& folder, std::size_t number, const Json& data);
Json read_page_part(const std::filesystem::path& file);

/// Writes the page of a run. Each of its scenarios says whether it has a part with details.
void write_report_page(const std::filesystem::path& folder, Json scenarios);

/// Writes `index.html` with the data, and with these styles and scripts after those that all pages share.
void write_page(const std::filesystem::path& folder, const Json& data,
                std::initializer_list<std::string_view> files);

} // namespace tapline::harness
