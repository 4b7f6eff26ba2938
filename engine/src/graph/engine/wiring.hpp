#pragma once

// The changes to a graph's model, each of which checks its arguments first. They are made inside
// `LiveEdit::make`, and do what the calls of `Engine` say.

#include "graph/engine/engine_state.hpp"

namespace tapline {

/// Throws `not_attached` or `not_connected`.
Link& require_link(const EngineState& engine, const Connection& wanted);

void attach_node(EngineState& engine, std::unique_ptr<Node> node);
std::unique_ptr<Node> detach_node(EngineState& engine, Node& node);
Node& insert_node(EngineState& engine, Node& upstream, std::unique_ptr<Node> node);
void connect_buses(EngineState& engine, Bus from, Bus to, const std::optional<Format>& format);
void disconnect_buses(const EngineState& engine, const Connection& connection);
void switch_link(const EngineState& engine, const Connection& connection, SampleTime at, bool connected);

} // namespace tapline
