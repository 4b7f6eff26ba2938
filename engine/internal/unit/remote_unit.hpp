#pragma once

#include <tapline/unit/render_context.hpp>

namespace tapline {

/// What the stand-in for a unit in another process offers to an offline run. The run may send a block before
/// its render call, so that the other process works meanwhile. The render call then finds its answer waiting.
class RemoteUnit {
public:
    /// [render] Sends the block that follows those sent or rendered so far, which must bring no MIDI. Returns
    /// false if an event or a change falls in it, or if there is no room. Only the context's inputs are read.
    virtual bool send_ahead(const RenderContext& context, bool inputs_silent) noexcept = 0;
    /// [render] Has the other process begin on what was sent.
    virtual void start_on_sent() noexcept = 0;
    /// Takes back the blocks whose render calls will not come. The unit then needs a rewind.
    virtual void drop_sent() noexcept = 0;

protected:
    ~RemoteUnit() = default;
};

} // namespace tapline
