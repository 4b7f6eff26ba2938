#include "commands.hpp"
#include "report/reference/schema.hpp"
#include "run/jobs.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace tapline::harness {

int init_command(const Options& options) {
    const auto offer = [&](const std::filesystem::path& name, std::string_view text) {
        const std::filesystem::path file = options.out / name;
        const bool is_new = !std::filesystem::exists(std::filesystem::symlink_status(file));
        if (is_new) {
            write_file(file, [&](std::ostream& out) { out << text; });
        }
        print_line(fmt::format("{} {}", is_new ? "wrote" : "kept ", file.string()));
        return is_new;
    };
    offer("tapline.schema.json", scenario_schema(UnitTypes(options.hosting)));
    offer(".github/workflows/tapline.yml", starter_file("tapline.yml"));
    const bool is_new = offer("scenarios/tone.yaml", starter_file("tone.yaml"));
    if (const Case tone = find_cases({.paths = {options.out / "scenarios/tone.yaml"}}).front();
        is_new && !std::filesystem::exists(tone.golden)) {
        const Result result = update_case(tone, options.hosting, {});
        Terminal(options.colour, 0).show_diagnostics(result);
        if (result.status != Status::created) {
            return exit_status({&result, 1});
        }
        print_line("wrote " + (options.out / "golden/tone").string());
    }
    print_line(fmt::format("Run it with `tapline run{}`, and commit these files.",
                           options.out.empty() ? "" : " " + (options.out / "scenarios").string()));
    return 0;
}

} // namespace tapline::harness
