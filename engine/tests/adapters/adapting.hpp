#pragma once

#include "support/support.hpp"

#include <tapline/adapters/adapter.hpp>

namespace tapline::test {

/// A unit of an adapter's type, between an input and the output.
class Adapted {
public:
    /// The input goes to the unit's first bus, if it has one.
    template <typename Object>
    explicit Adapted(const Adapter<Object>& adapter, const Channels& input = {},
                     const Settings& settings = {}) {
        Registry registry;
        adapter.add_to(registry);
        node = &engine.attach("dut", registry.make(registry.types().front(), settings));
        if (!input.empty()) {
            write_wav(folder_ / "in.wav", input);
            engine.connect(add(engine, "in", "file", {{"path", (folder_ / "in.wav").string()}}), *node);
        }
        engine.connect(*node, engine.output());
    }

    Unit& unit() const { return node->unit(); }
    Channels play(FrameCount frames, FrameCount block = 512) { return render(engine, frames, block); }
    std::string failure(FrameCount frames = 2000) {
        return message_from([&] { play(frames); });
    }

private:
    TempFolder folder_;

public:
    Engine engine;
    Node* node;
};

/// For an adapter whose function needs no object.
struct Stateless {};

} // namespace tapline::test
