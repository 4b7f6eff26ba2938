#include "commands.hpp"
#include "run/jobs.hpp"

namespace tapline::harness {

int render_command(const Options& options) {
    const std::vector<Case> cases = require_file(options, "render");
    catch_interruptions();
    std::vector<Result> results;
    for (const Case& scenario : cases) {
        const Result& result = results.emplace_back(unless_interrupted(scenario, [&](const Case& one) {
            return render_case(one, options.hosting, options.rendering_for(1),
                               cases.size() == 1 ? options.out : options.out / name_of(one.values));
        }));
        Terminal(options.colour, 0).show_diagnostics(result);
        for (const std::string& note : result.notes) {
            print_line(note);
        }
        for (const Failure& failure : result.failures) {
            print_error_line(failure.text());
        }
    }
    return exit_status(results);
}

} // namespace tapline::harness
