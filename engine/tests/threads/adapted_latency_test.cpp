#include "adapters/adapting.hpp"

#include <thread>

namespace tapline::test {
namespace {

TEST(AdapterThreads, TheLatencyIsReadWhileAnotherThreadRendersItsChanges) {
    struct Growing {
        double frames = 0;
    };
    Adapted adapted(Adapter<Growing>("growing")
                        .parameter("frames", 0, {0, 1000}, &Growing::frames)
                        .latency([](Growing& object) { return object.frames; })
                        .process([](Growing&, float sample) { return sample; }));
    for (int step = 1; step <= 1000; ++step) {
        adapted.unit().schedule(SampleTime{step * 16},
                                action::Set{.parameter = ParameterId{0}, .value = static_cast<double>(step)});
    }
    adapted.engine.enable_manual_rendering(mono, 16);
    adapted.engine.start();
    std::atomic<bool> is_done = false;
    const std::jthread renderer([&] {
        pull(adapted.engine, 16016, 16);
        is_done = true;
    });
    for (double last = 0; !is_done; std::this_thread::yield()) {
        const double now = adapted.unit().latency();
        ASSERT_GE(now, last);
        last = now;
    }
    EXPECT_EQ(adapted.unit().latency(), 1000);
}

} // namespace
} // namespace tapline::test
