// How a schedule takes over from the last one, on the render thread and without allocating.

#include "graph/render/schedule.hpp"
#include "platform/float_environment.hpp"

namespace tapline {
namespace {

const LinkStore* find_store(std::span<const LinkStore> stores, const LinkStore& like) {
    const auto found = std::ranges::lower_bound(stores, like.ends(), {}, &LinkStore::ends);
    return found != stores.end() && found->ends() == like.ends() ? &*found : nullptr;
}

/// The ring that has what a link's source last gave: its own, or else the longest of the same bus.
const LinkStore* best_ring_for(std::span<const LinkStore> stores, const LinkStore& wanted) {
    const LinkStore* best = find_store(stores, wanted);
    if (best != nullptr || wanted.is_switched) {
        return best;
    }
    for (const LinkStore& other : std::ranges::equal_range(stores, wanted.from, {}, &LinkStore::from)) {
        best = !other.is_switched && (best == nullptr || other.depth > best->depth) ? &other : best;
    }
    return best;
}

/// What does not fit is lost. That is more MIDI than the target could take in one call.
void put(MidiBuffer& buffer, MidiEvent event, SampleTime at) {
    event.at = at;
    std::ignore = buffer.push(event);
}

} // namespace

void Schedule::take_over(Schedule& last, SampleTime time) noexcept {
    const FloatEnvironment environment;
    std::swap(runner_.failure, last.runner_.failure);
    last_offset_ = last.last_offset_.load();
    last_host_offset_ = last.last_host_offset_.load();
    if (time == SampleTime{0}) {
        begin();
        return;
    }
    input_.gather_into(input_room_.view());
    resume_clocks(last, time);
    take_over_rings(last);
    take_over_midi(last);
}

void Schedule::resume_clocks(const Schedule& last, SampleTime time) noexcept {
    const auto each_running_node = [&](auto visit) {
        for (std::size_t node = 0; node < nodes_.size(); ++node) {
            if (const std::optional<std::size_t> before = last.find(nodes_[node].run_id)) {
                visit(node, *before);
            }
        }
    };
    each_running_node([&](std::size_t node, std::size_t before) {
        const Clock& output = clocks_.output_clock(node);
        const SampleTime position = last.clocks_.output_clock(before).position();
        reached_[clocks_.index_of(output)].position = position;
        if (const Clock& input = clocks_.input_clock(node); &input != &output) {
            reached_[clocks_.index_of(input)] = {last.clocks_.input_clock(before).position(), position};
        }
        if (const Clock& feed = clocks_.feed_clock(node); feed.root != output.root) {
            reached_[clocks_.index_of(feed)].position = last.clocks_.feed_clock(before).position();
        }
    });
    // A tap that replaces another goes on where that has left the sources.
    each_running_node([&](std::size_t node, std::size_t before) {
        const Clock& clock = clocks_.output_clock(node);
        const Clock& old = last.clocks_.output_clock(before);
        if (clock.root != Clocks::engine && old.root != Clocks::engine && !reached_[clock.root].position &&
            clocks_.at(clock.root).rate == last.clocks_.at(old.root).rate) {
            reached_[clock.root].position = last.clocks_.at(old.root).position();
        }
    });
    clocks_.resume(time, reached_);
    each_running_node([&](std::size_t node, std::size_t before) {
        nodes_[node].last_rendered = last.nodes_[before].last_rendered.load();
        if (!nodes_[node].is_off &&
            clocks_.output_clock(node).position() != last.clocks_.output_clock(before).position()) {
            nodes_[node].unit->reset();
        }
    });
}

void Schedule::take_over_rings(const Schedule& last) noexcept {
    for (const LinkStore& store : program_.stores) {
        const LinkStore* before =
            store.ring == nullptr ? nullptr : best_ring_for(last.program_.stores, store);
        if (before != nullptr && before->ring->channels() == store.ring->channels() &&
            before->clock->position() == store.clock->position()) {
            store.ring->copy_from(*before->ring, store.clock->position(),
                                  std::max(store.depth, before->depth));
        }
    }
}

void Schedule::take_over_midi(Schedule& last) noexcept {
    // A unit that has lost a link gets what was still on its way, and then the end of every note.
    const auto say_farewell = [&](std::uint64_t run_id, const MidiBuffer& waiting, HeldNotes* held) {
        const std::optional<std::size_t> node = find(run_id);
        const auto farewell = node ? program_.farewells.find(*node) : program_.farewells.end();
        if (farewell != program_.farewells.end()) {
            const SampleTime now = clocks_.output_clock(farewell->first).position();
            const auto send = [&](const MidiEvent& event) { put(*farewell->second, event, now); };
            std::ranges::for_each(waiting.events(), send);
            if (held != nullptr) {
                held->release(now, send);
            }
        }
    };
    for (const auto& [node, waiting] : last.program_.farewells) {
        say_farewell(last.nodes_[node].run_id, *waiting, nullptr);
    }
    for (const LinkStore& before : last.program_.stores) {
        if (before.midi == nullptr) {
            continue;
        }
        if (const LinkStore* store = find_store(program_.stores, before)) {
            for (const MidiEvent& event : before.midi->events()) {
                put(*store->midi, event, event.at);
            }
            std::swap(*store->held, *before.held);
        } else {
            say_farewell(before.to.first, *before.midi, before.held);
        }
    }
}

} // namespace tapline
