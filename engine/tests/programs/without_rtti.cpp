// Audio code is often built without run-time types, and the engine must not ask such a class for its type.

#include <tapline/graph/processing_tap.hpp>
#include <tapline/unit/unit.hpp>

#include <algorithm>

namespace {

using namespace tapline;

class Three final : public Unit {
public:
    Three() : Unit({.type = "three", .inputs = {}}) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        std::ranges::fill(context.output().channel(0), 3.0F);
        return RenderStatus::success;
    }
};

class Doubler final : public TapProcessor {
    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        const StreamAudio pulled = source.pull(frames);
        std::ranges::for_each(pulled.audio.channel(0), [](float& sample) { sample *= 2; });
        return pulled;
    }
};

} // namespace

int main() {
    Engine engine;
    Node& source = engine.attach("three", std::make_unique<Three>());
    engine.connect(source, engine.output());
    engine.enable_manual_rendering({SampleRate{48000}, 1}, 8);
    engine.start();
    AudioBuffer block(1, 8);
    engine.render(block.view());
    const float before = block.view().channel(0).back();
    insert_processing_tap(source, TapPosition::after_effects, "doubler", std::make_unique<Doubler>());
    engine.render(block.view());
    return before == 3 && block.view().channel(0).back() == 6 ? 0 : 1;
}
