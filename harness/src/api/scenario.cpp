#include "run/suite.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/harness/scenario.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

namespace tapline::harness {

Scenario::Scenario(Case record) : case_(std::make_unique<Case>(std::move(record))) {}

Scenario::Scenario(const Scenario& other) : Scenario(*other.case_) {}

Scenario::Scenario(Scenario&& other) noexcept = default;

Scenario& Scenario::operator=(Scenario other) noexcept {
    case_ = std::move(other.case_);
    return *this;
}

Scenario::~Scenario() = default;

Scenario::Scenario(std::string name, Where where) : Scenario(Case{}) {
    case_->name = std::move(name);
    // Without its folder, so that paths lead from the working folder.
    case_->file = std::filesystem::path{where.file_name()}.filename();
    case_->has_file = false;
    set({{"tapline", 1}}, where);
}

Scenario Scenario::load(const std::filesystem::path& file, const std::string& matrix_case) {
    if (std::filesystem::is_directory(file)) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'{}' is a folder; name a file, or use Scenario::find", file.string()));
    }
    std::vector<std::string> names;
    for (Case& found : find_cases({.paths = {file}})) {
        // The mistake that hides its cases is reported when it is used.
        if (found.matrix_case == matrix_case || found.is_unreadable) {
            return {std::move(found)};
        }
        names.push_back(found.matrix_case);
    }
    std::string problem =
        fmt::format("'{}' has no case '{}'; {}", file.string(), matrix_case,
                    names.front().empty() ? "it has no matrix" : suggest(matrix_case, names));
    if (matrix_case.empty()) {
        problem = fmt::format("'{}' has a matrix; name a case, such as '{}', or use Scenario::find",
                              file.string(), names.front());
    }
    throw Error(ErrorCode::invalid_value, problem);
}

std::vector<Scenario> Scenario::find(const Selection& selection) {
    std::vector<Case> cases = require_cases(selection);
    return {std::make_move_iterator(cases.begin()), std::make_move_iterator(cases.end())};
}

Scenario& Scenario::set(Keys keys, Where where) & {
    case_->additions.push_back({std::move(keys), where});
    return *this;
}

Scenario& Scenario::node(const std::string& name, const std::string& type, Keys fields, Where where) & {
    set({{"nodes", {{name, {{"type", type}}}}}}, where);
    // Fields that are no map go to the top, where they are reported. Under the name, they would replace the
    // type.
    return set(fields.kind() == Keys::Kind::map ? Keys{{"nodes", {{name, std::move(fields)}}}} : fields,
               where);
}

Scenario& Scenario::node(const std::string& name, const Signal& signal, Keys fields, Where where) & {
    return node(name, "file", {{"path", signal}}, where).node(name, "file", std::move(fields), where);
}

Scenario& Scenario::connect(const std::string& chain, Where where) & {
    return set({{"connect", Keys::list({chain})}}, where);
}

Scenario& Scenario::event(Keys keys, Where where) & {
    return set({{"events", Keys::list({std::move(keys)})}}, where);
}

Scenario& Scenario::tap(const std::string& name, Keys keys, Where where) & {
    return set({{"taps", {{name, std::move(keys)}}}}, where);
}

Scenario& Scenario::expect(Keys keys, Where where) & {
    return set({{"expect", Keys::list({std::move(keys)})}}, where);
}

Scenario& Scenario::use(const Registry& units) & {
    auto all =
        case_->own_units ? std::make_shared<Registry>(*case_->own_units) : std::make_shared<Registry>();
    all->add(units);
    case_->own_units = std::move(all);
    return *this;
}

Scenario& Scenario::use_class(std::type_index type, const Registry& units) {
    if (std::ranges::count(case_->own_classes, type) == 0) {
        use(units);
        case_->own_classes.push_back(type);
    }
    return *this;
}

Scenario& Scenario::golden(const std::filesystem::path& folder) & {
    const std::filesystem::path here = std::filesystem::current_path();
    const std::filesystem::path whole = whole_path(here / folder);
    if (*here.lexically_relative(std::filesystem::weakly_canonical(whole)).begin() != "..") {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'{}' holds the working folder; give the golden a folder of its own",
                                folder.string()));
    }
    case_->golden = whole;
    case_->has_named_golden = true;
    case_->golden_root = whole.parent_path();
    return *this;
}

const ScenarioInfo& Scenario::info() const {
    return *case_;
}

const Case& case_of(const Scenario& scenario) {
    return *scenario.case_;
}

std::ostream& operator<<(std::ostream& out, const Scenario& scenario) {
    return out << scenario.info().name;
}

} // namespace tapline::harness
