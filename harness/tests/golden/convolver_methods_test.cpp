#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using ConvolverMethods = Workspace;

TEST_F(ConvolverMethods, ShareAGoldenOnlyWithinATolerance) {
    write_wav(path("room.wav"), {random_signal(3000)});
    scenario("duration: 1s\nconnect: [hiss -> room -> output]\n"
             "nodes: {hiss: {type: noise, amplitude: 0.01}, room: {type: convolver, path: ../room.wav}}\n");
    ASSERT_EQ(tapline({"update"}).status, 0);
    edit("scenarios/a.yaml", "room.wav", "room.wav, method: fast");
    EXPECT_EQ(failures().at(0).at("kind"), "audio");
    edit("scenarios/a.yaml", "duration", "tolerance: {max_error: -110dB}\nduration");
    EXPECT_THAT(failures(), IsEmpty());
    edit("scenarios/a.yaml", "method", "isolate: true, method");
    EXPECT_THAT(failures(), IsEmpty());
}

} // namespace
} // namespace tapline::test
