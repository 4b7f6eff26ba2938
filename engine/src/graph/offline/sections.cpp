#include "graph/offline/sections.hpp"

#include <unordered_map>

namespace tapline {
namespace {

/// Where a step goes.
struct Placement {
    const Step* step;
    const Stage* stage;
    std::size_t section;
    /// As in `Step`.
    std::size_t place;
    /// It has been put off from an earlier section, and so comes before this one's own steps.
    bool is_put_off = false;
    /// The content of each of its buffers, in the order of `visit_buffers`.
    std::vector<std::size_t> contents;
};

/// What a buffer holds from one step that overwrites it until the next.
struct Content {
    Sections::Track shape;
    std::size_t section;
    /// This is set if a later section needs it.
    std::optional<std::size_t> track;
};

/// A MIDI link that crosses a cut.
struct MidiCrossing {
    std::size_t link;
    /// The clock of its source.
    const Clock* clock;
};

const FrameRing* ring_read_by(const Step& step) {
    if (const auto* follow = std::get_if<FollowRing>(&step.action)) {
        return follow->ring;
    }
    const auto* read = std::get_if<ReadRing>(&step.action);
    return read == nullptr ? nullptr : read->ring;
}

/// A tap is fed in the last section, and a ring is written in the section that reads it.
std::vector<Placement> place_steps(const StepList& list, std::span<const Cut> cuts) {
    std::vector<Placement> placements;
    std::unordered_map<const FrameRing*, std::size_t> readers;
    for (const Stage& stage : list.stages) {
        const std::size_t first = placements.size();
        for (const Step& step : stage.steps) {
            const std::size_t index = placements.size();
            const auto section =
                static_cast<std::size_t>(std::ranges::upper_bound(cuts, index) - cuts.begin());
            readers[ring_read_by(step)] = section;
            placements.push_back({.step = &step,
                                  .stage = &stage,
                                  .section = section,
                                  .place = stage.loop_frames > 0 ? first : index});
        }
    }
    for (Placement& placement : placements) {
        const std::size_t own = placement.section;
        if (std::holds_alternative<FeedTap>(placement.step->action)) {
            placement.section = cuts.size();
        } else if (const auto* write = std::get_if<WriteRing>(&placement.step->action)) {
            placement.section = std::max(own, readers[write->ring]);
        }
        placement.is_put_off = placement.section != own;
    }
    return placements;
}

/// Fills in each placement's contents, and adds a track for each content that crosses a cut.
std::vector<Content> follow_contents(std::span<Placement> placements, std::vector<Sections::Track>& tracks) {
    std::vector<Content> contents;
    std::unordered_map<const BusBuffer*, std::size_t> held;
    for (Placement& placement : placements) {
        const auto read = [&](const BusBuffer* buffer) {
            Content& content = contents[placement.contents.emplace_back(held.at(buffer))];
            if (content.section != placement.section && !content.track) {
                content.track = tracks.size();
                tracks.push_back(content.shape);
            }
        };
        visit_buffers(*placement.step, read, [&](const BusBuffer* buffer, bool builds_on) {
            if (!builds_on) {
                held[buffer] = contents.size();
                contents.push_back({.shape = {buffer->audio.channels(), placement.step->clock},
                                    .section = placement.section});
            }
            read(buffer);
        });
    }
    return contents;
}

using MidiCrossings = std::unordered_map<const MidiBuffer*, MidiCrossing>;

MidiCrossings find_midi_crossings(std::span<const Placement> placements) {
    MidiCrossings crossings;
    std::unordered_map<const MidiBuffer*, const Placement*> senders;
    for (const Placement& placement : placements) {
        if (const auto* pass = std::get_if<PassMidi>(&placement.step->action)) {
            senders[pass->to] = &placement;
        } else if (const auto* render = std::get_if<RenderUnit>(&placement.step->action)) {
            for (const MidiBuffer* buffer : std::views::keys(render->midi_links)) {
                if (const Placement* sender = senders[buffer];
                    sender != nullptr && sender->section != placement.section) {
                    crossings.emplace(buffer, MidiCrossing{crossings.size(), sender->step->clock});
                }
            }
        }
    }
    return crossings;
}

} // namespace

/// Copies steps into a section, onto its own clocks and buffers.
class SectionBuilder {
public:
    SectionBuilder(const Clocks& clocks, const StepRunner& runner, std::span<const Content> contents,
                   const MidiCrossings& midi)
        : section_(std::make_unique<Section>(clocks, runner)),
          clocks_(clocks),
          contents_(contents),
          midi_(midi) {}

    void add(const Placement& placement) {
        // A step that was put off has a whole cycle's frames at hand, even if it comes from a loop.
        const Stage* stage =
            placement.is_put_off || placement.stage->loop_frames == 0 ? nullptr : placement.stage;
        if (std::exchange(stage_, stage) != stage || section_->stages_.empty()) {
            section_->stages_.push_back(stage == nullptr ? Stage{}
                                                         : Stage{.loop_frames = stage->loop_frames,
                                                                 .is_feedback = stage->is_feedback});
        }
        Step& step = section_->stages_.back().steps.emplace_back(*placement.step);
        step.clock = own(step.clock);
        step.place = placement.place;
        auto content = placement.contents.begin();
        const auto replace = [&](BusBuffer*& buffer, bool /*builds_on*/ = false) {
            buffer = own(buffer, contents_[*content++]);
        };
        visit_buffers(step, replace, replace);
        if (auto* render = std::get_if<RenderUnit>(&step.action)) {
            adapt(*render, step);
        } else if (auto* part = std::get_if<RenderPart>(&step.action)) {
            part->input_clock = own(part->input_clock);
        } else if (auto* pass = std::get_if<PassMidi>(&step.action);
                   pass != nullptr && midi_.contains(pass->to)) {
            const std::size_t link = midi_.at(pass->to).link;
            pass->to = &section_->midi_.emplace_back(pass->to->most_bytes());
            section_->midi_out_.push_back({link, pass->to, step.owner, step.clock});
        }
    }

    std::unique_ptr<Section> finish() && { return std::move(section_); }

private:
    void adapt(RenderUnit& render, const Step& step) {
        render.input_clock = own(render.input_clock);
        render.prepare();
        for (MidiBuffer* buffer : std::views::keys(render.midi_links)) {
            if (const auto crossing = midi_.find(buffer); crossing != midi_.end()) {
                section_->midi_in_.push_back(
                    {crossing->second.link, buffer, step.owner, own(crossing->second.clock)});
            }
        }
    }

    const Clock* own(const Clock* clock) const { return &section_->clocks_.at(clocks_.index_of(*clock)); }

    BusBuffer* own(const BusBuffer* buffer, const Content& content) {
        BusBuffer*& made = content.track ? windows_[*content.track] : buffers_[buffer];
        if (made == nullptr && content.track) {
            Section::Window& window = section_->windows_.emplace_back(
                Section::Window{.track = *content.track,
                                .clock = own(content.shape.clock),
                                .channels = std::vector<float*>(content.shape.channels)});
            window.buffer.audio = {window.channels.data(), content.shape.channels, buffer->audio.frames()};
            made = &window.buffer;
        } else if (made == nullptr) {
            made = section_->buffers_.add(content.shape.channels, buffer->audio.frames());
        }
        return made;
    }

    std::unique_ptr<Section> section_;
    const Clocks& clocks_;
    std::span<const Content> contents_;
    const MidiCrossings& midi_;
    /// The loop that the last step came from, or null.
    const Stage* stage_ = nullptr;
    std::unordered_map<const BusBuffer*, BusBuffer*> buffers_;
    std::unordered_map<std::size_t, BusBuffer*> windows_;
};

Sections cut_into_sections(const StepList& list, std::span<const Cut> cuts, const Clocks& clocks,
                           const StepRunner& runner) {
    Sections sections;
    std::vector<Placement> placements = place_steps(list, cuts);
    const std::vector<Content> contents = follow_contents(placements, sections.tracks);
    const MidiCrossings midi = find_midi_crossings(placements);
    sections.midi_links = midi.size();
    const auto build = [&](std::span<const Placement> steps) {
        SectionBuilder builder(clocks, runner, contents, midi);
        std::ranges::for_each(steps, [&](const Placement& placement) { builder.add(placement); });
        return std::move(builder).finish();
    };
    // The steps that were put off stay first, since they were earlier.
    std::ranges::stable_sort(placements, {}, &Placement::section);
    for (std::size_t index = 0; index <= cuts.size(); ++index) {
        const std::span<const Placement> steps =
            std::ranges::equal_range(placements, index, {}, &Placement::section);
        Sections::Entry& entry = sections.entries.emplace_back(Sections::Entry{.section = build(steps)});
        const auto first = std::ranges::find(steps, false, &Placement::is_put_off);
        entry.remote =
            first != steps.end() && first->stage->loop_frames == 0 ? remote_unit_of(*first->step) : nullptr;
        entry.scout = entry.remote == nullptr ? nullptr : build({first, 1});
    }
    return sections;
}

} // namespace tapline
