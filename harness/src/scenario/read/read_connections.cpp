#include "scenario/read/sections.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// One stop of a chain: text that starts with a node's name and holds no arrow.
constexpr std::string_view chain_stop_pattern = R"(\s*(?!->)[^\s.](?:(?!->).)*)";

/// The buses of `a -> b -> c`, each with its own column, so that an error points at the name it concerns.
std::vector<BusSpec> parse_chain(const YamlNode& chain) {
    constexpr std::string_view arrow = "->";
    const std::string_view text = chain.text;
    std::vector<BusSpec> buses;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(arrow, start), text.size());
        const std::string_view word = trimmed(text.substr(start, end - start));
        const int column =
            chain.place.column + (chain.quoted ? 1 : 0) + static_cast<int>(word.data() - text.data());
        buses.push_back(
            parse_bus(word, {.line = chain.place.line, .column = column, .file = chain.place.file}));
        start = end + arrow.size();
    }
    return buses;
}

const Shape& connect_shape() {
    static const Shape shape = one_of({chain_shape(), list_of(chain_shape())});
    return shape;
}

void read_connect(const YamlNode& node, ScenarioReading& reading) {
    reading.scenario.connections = read_connections(node, reading.diagnostics);
}

} // namespace

Shape chain_shape() {
    return matching(FieldKind::text, fmt::format("^{0}(?:->{0})+$", chain_stop_pattern), "a -> b -> output");
}

Shape connection_shape() {
    return matching(FieldKind::text, fmt::format("^{0}->{0}$", chain_stop_pattern), "a -> b");
}

BusSpec parse_bus(std::string_view text, Place place) {
    const std::size_t dot = text.find('.');
    return {.node = std::string{text.substr(0, dot)},
            .bus = std::string{dot == std::string_view::npos ? "" : text.substr(dot + 1)},
            .place = place};
}

std::vector<ConnectionSpec> read_connections(const YamlNode& node, Diagnostics& diagnostics) {
    const YamlNode* const only = &node;
    std::vector<ConnectionSpec> connections;
    for (const YamlNode* chain :
         node.is(YamlNode::Kind::scalar) ? std::span{&only, 1} : items_of(&node, "connect", diagnostics)) {
        const std::vector<BusSpec> buses = parse_chain(*chain);
        if (buses.size() < 2) {
            diagnostics.error(chain->place,
                              "this is not a connection; write it as `source -> effect -> output`");
        }
        for (std::size_t index = 1; index < buses.size(); ++index) {
            const BusSpec& to = buses[index];
            BusSpec from = buses[index - 1];
            // In the middle of a chain, the named bus is the input. The signal leaves by the first output.
            if (index > 1) {
                from.bus.clear();
            }
            if (from.node.empty() || to.node.empty()) {
                diagnostics.error((to.node.empty() ? to : from).place,
                                  "a node is missing here; name one on each side of '->'");
            } else {
                connections.push_back({.from = std::move(from), .to = to});
            }
        }
    }
    return connections;
}

Section connect_section() {
    return {.name = "connect",
            .help = "The connections, written as chains of nodes such as `source -> effect -> output`. A "
                    "scenario with a `program` has no `connect`",
            .required = true,
            .takes = "a list such as `- tone -> output`",
            .shape = connect_shape,
            .read = read_connect,
            .is_for_graphs = true};
}

} // namespace tapline::harness
