#include "units/builtin_unit.hpp"
#include "units/routing/router.hpp"

namespace tapline::units {
namespace {

class Merge final : public Router {
public:
    static UnitDescription describe() {
        return {
            .type = "merge",
            .help =
                "Combines the channels of all its input buses into one output bus, in the order of the buses",
            .identity = builtin_identity(component_type::mixer, "merg", "Channel Merger"),
            .inputs = {"in0"},
            .inputs_grow = true,
            .fields = {layout_field()}};
    }

    explicit Merge(const Settings& settings) : Router(describe(), settings), layout_(layout_of(settings)) {}

private:
    void on_configure(BusFormats& formats) override {
        std::vector<std::optional<Place>> sources;
        for (std::size_t bus = 0; bus < formats.inputs.size(); ++bus) {
            for (std::size_t channel = 0; channel < formats.inputs[bus].channels; ++channel) {
                sources.emplace_back(Place{.bus = bus, .channel = channel});
            }
        }
        require_valid({rate(), sources.size()});
        formats.outputs.front() = with_layout({rate(), sources.size()}, layout_);
        route(std::move(sources));
    }

    ChannelLayout layout_;
};

} // namespace

void register_merge(Registry& registry) {
    registry.add<Merge>();
}

} // namespace tapline::units
