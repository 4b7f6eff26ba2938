#include "report/html/page.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

#include <fstream>

namespace tapline::harness {

void clear_page(const std::filesystem::path& folder) {
    const std::filesystem::path page = folder / "index.html";
    std::string start(200, '\0');
    if (!std::filesystem::exists(page)) {
        return;
    }
    std::ifstream(page).read(start.data(), std::ssize(start));
    if (start.find(R"(name="generator" content="Tapline")") == std::string::npos) {
        throw std::runtime_error(fmt::format(
            "the report would overwrite '{}', which is not one; name a new folder", page.string()));
    }
    std::filesystem::remove(page);
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(folder / "data", absent)) {
        if (entry.path().extension() == ".js" &&
            entry.path().stem().string().find_first_not_of("0123456789") == std::string::npos) {
            std::filesystem::remove(entry);
        }
    }
}

std::filesystem::path page_part(const std::filesystem::path& folder, std::size_t number) {
    return folder / "data" / fmt::format("{}.js", number);
}

Json read_page_part(const std::filesystem::path& file) {
    std::string line;
    if (std::error_code absent; std::filesystem::is_regular_file(file, absent)) {
        std::getline(std::ifstream(file), line);
    }
    const std::size_t start = line.find(' ');
    return line.starts_with("deliver(") && line.ends_with(");") && start != std::string::npos
               ? Json::parse(line.substr(start, line.size() - 2 - start), nullptr, false)
               : Json();
}

void write_page_part(const std::filesystem::path& folder, std::size_t number, const Json& data) {
    write_file(page_part(folder, number),
               [&](std::ostream& out) { out << "deliver(" << number << ", " << spelt(data, -1) << ");\n"; });
}

void write_page(const std::filesystem::path& folder, const Json& data,
                std::initializer_list<std::string_view> files) {
    std::vector<std::string_view> names{"base.css", "dom.js", "listing.js", "zooming.js"};
    names.insert(names.end(), files);
    std::map<std::string_view, std::string> parts;
    for (const std::string_view name : names) {
        parts[name.ends_with(".css") ? "@STYLE@" : "@SCRIPT@"] += web_file(name);
    }
    // Nothing in a user's text may end the element that holds it.
    for (std::string& text = parts["@DATA@"]; const char letter : spelt(data, -1)) {
        text += letter == '<' ? std::string_view{"\\u003c"} : std::string_view{&letter, 1};
    }
    write_file(folder / "index.html", [&](std::ostream& out) {
        std::string_view rest = web_file("page.html");
        for (const std::string_view mark : {"@STYLE@", "@DATA@", "@SCRIPT@"}) {
            out << rest.substr(0, rest.find(mark)) << parts[mark];
            rest.remove_prefix(rest.find(mark) + mark.size());
        }
        out << rest;
    });
}

} // namespace tapline::harness
