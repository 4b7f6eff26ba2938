#include "workspace.hpp"

namespace tapline::test {
namespace {

class Layers : public Workspace {
protected:
    /// What the check says of a small tree with one more file.
    std::string said_of(const std::string& file, const std::string& included) const {
        for (const char* header : {"engine/src/graph/steps.hpp", "engine/internal/platform/lock.hpp",
                                   "engine/include/tapline/core/time.hpp", "device-sim/src/sim/clock.hpp",
                                   "harness/include/tapline/harness/run.hpp", "tools/tapline/command.hpp"}) {
            write(header, "");
        }
        write(file, "#include " + included + "\n");
        const Outcome outcome = execute({in_project("tools/check-layers"), path("")});
        std::filesystem::remove(path(file));
        EXPECT_EQ(outcome.status, outcome.err.empty() ? 0 : 1);
        return outcome.err;
    }
};

TEST_F(Layers, AnIncludeMayPointDownward) {
    EXPECT_EQ(said_of("engine/src/units/a.cpp", R"("graph/steps.hpp")"), "");
    EXPECT_EQ(said_of("harness/src/text/a.cpp", R"("platform/lock.hpp")"), "");
    EXPECT_EQ(said_of("engine/src/platform/a.cpp", "<unistd.h>"), "");
}

TEST_F(Layers, EachBreachIsNamedWithItsPlace) {
    EXPECT_THAT(said_of("engine/src/dsp/a.cpp", R"("graph/steps.hpp")"),
                HasSubstr("engine/src/dsp/a.cpp:1: engine/dsp includes 'graph/steps.hpp' from engine/graph"));
    EXPECT_THAT(said_of("harness/src/golden/a.cpp", "<tapline/harness/run.hpp>"), HasSubstr("lies above"));
    EXPECT_THAT(said_of("engine/src/units/a.cpp", "<tapline/harness/run.hpp>"), HasSubstr("lies above"));
    EXPECT_THAT(said_of("tools/tapline/a.cpp", R"("graph/steps.hpp")"), HasSubstr("private to engine"));
    EXPECT_THAT(said_of("engine/include/tapline/units/a.hpp", R"("platform/lock.hpp")"),
                HasSubstr("less public"));
    EXPECT_THAT(said_of("engine/src/dsp/a.cpp", R"("../graph/steps.hpp")"), HasSubstr("without '..'"));
    EXPECT_THAT(said_of("harness/src/run/a.cpp", "<sys/file.h>"), HasSubstr("operating system"));
    EXPECT_THAT(said_of("engine/src/attic/a.cpp", "<string>"), HasSubstr("is no room"));
    for (int file = 0; file < 22; ++file) {
        write("engine/src/dsp/" + std::to_string(file) + ".cpp", "");
    }
    EXPECT_THAT(said_of("engine/src/dsp/a.cpp", "<string>"), HasSubstr("has 23 files"));
}

} // namespace
} // namespace tapline::test
