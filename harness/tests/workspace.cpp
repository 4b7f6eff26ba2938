#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {

std::string in_project(const std::string& name) {
    return TAPLINE_SOURCE_DIR "/" + name;
}

void Workspace::edit(const std::string& name, std::string_view from, std::string_view to) const {
    std::string text = read(name);
    const std::size_t at = text.find(from);
    ASSERT_NE(at, std::string::npos) << from << " is not in\n" << text;
    write(name, text.replace(at, from.size(), to));
}

Json Workspace::json(const std::string& name) const {
    return Json::parse(read(name));
}

Json Workspace::logged(const std::string& kind, const std::string& field) const {
    Json values = Json::array();
    for (const Json trace = json("out/trace.json"); const Json& entry : trace.at("log")) {
        if (entry.at("kind") == kind) {
            values.push_back(entry.at(field));
        }
    }
    return values;
}

Outcome Workspace::tapline(const std::vector<std::string>& arguments,
                           const std::vector<std::string>& environment) const {
    std::vector<std::string> command{TAPLINE_PROGRAM};
    command.insert(command.end(), arguments.begin(), arguments.end());
    return execute(command, environment);
}

Outcome Workspace::execute(std::vector<std::string> command, std::vector<std::string> environment) const {
    return Process(folder_.path(), std::move(command), std::move(environment)).wait();
}

void Workspace::with_enough_time(const std::function<bool(const std::string&)>& attempt) {
    EXPECT_TRUE(std::ranges::any_of(std::array{"1s", "4s", "16s", "64s"}, attempt));
}

void Workspace::scenario(std::string_view body) const {
    write("scenarios/a.yaml", "tapline: 1\n" + std::string{body.substr(body.starts_with('\n') ? 1 : 0)});
}

std::string Workspace::complaints(std::string_view body) const {
    scenario(body);
    const Outcome outcome = tapline({"check"});
    EXPECT_EQ(outcome.status, outcome.err.find(": error: ") == std::string::npos ? 0 : 2) << outcome.err;
    return outcome.err;
}

Json Workspace::rendered(std::string_view body) const {
    scenario(body);
    const Outcome outcome = tapline({"render", "scenarios/a.yaml", "--out", "out"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return json("out/trace.json");
}

Json Workspace::failures() const {
    const Outcome outcome = tapline({"run", "--json", "report.json"});
    const Json result = json("report.json").at("scenarios").at(0);
    EXPECT_EQ(outcome.status, result.at("failures").empty() ? 0 : 1) << outcome.out << outcome.err;
    EXPECT_EQ(result.at("status"), result.at("failures").empty() ? "passed" : "failed");
    return result.at("failures");
}

} // namespace tapline::test
