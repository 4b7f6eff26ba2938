#pragma once

#include "process.hpp"

#include <nlohmann/json.hpp>

#include <fstream>

namespace tapline::test {

/// Headless Chromium, driven over its DevTools pipes. It has no network.
class Browser {
public:
    Browser();
    Browser(const Browser&) = delete;
    Browser& operator=(const Browser&) = delete;
    ~Browser();

    /// Returns once the page has loaded.
    void open(const std::filesystem::path& file);
    /// The value of a JavaScript expression, once it has settled.
    nlohmann::json evaluate(const std::string& expression);
    /// Whether the expression comes true within half a minute.
    bool await(const std::string& expression);
    void press(const std::string& key);
    nlohmann::json call(const std::string& method,
                        const nlohmann::json& parameters = nlohmann::json::object());

    /// Exceptions, and what went to the console.
    std::vector<std::string> complaints;

private:
    TempFolder folder_;
    std::optional<Process> process_;
    std::ofstream to_;
    std::ifstream from_;
    std::string session_;
    int calls_ = 0;
};

} // namespace tapline::test
