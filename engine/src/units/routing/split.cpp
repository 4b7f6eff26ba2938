#include "units/builtin_unit.hpp"
#include "units/routing/router.hpp"

namespace tapline::units {
namespace {

class Split final : public Router {
public:
    static UnitDescription describe() {
        return {.type = "split",
                .help = "Splits its input into single channels: channel N goes to output bus N",
                .identity = builtin_identity(component_type::format_converter, "splt", "Channel Splitter"),
                .outputs = {"out0"},
                .outputs_grow = true};
    }

    explicit Split(const Settings& settings) : Router(describe(), settings) {}

private:
    void on_configure(BusFormats& formats) override {
        std::vector<std::optional<Place>> sources;
        for (Format& output : formats.outputs) {
            output = {rate(), 1};
            sources.emplace_back(Place{.channel = sources.size()});
        }
        if (sources.size() > formats.inputs.front().channels) {
            refuse_channel(static_cast<double>(sources.size() - 1), formats.inputs.front(), "");
        }
        route(std::move(sources));
    }
};

} // namespace

void register_split(Registry& registry) {
    registry.add<Split>();
}

} // namespace tapline::units
