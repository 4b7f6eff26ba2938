#include "unit/jump_log.hpp"
#include "units/builtin_unit.hpp"
#include "units/sources/file_stretch.hpp"
#include "units/sources/segment_queue.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::units {
namespace {

std::vector<std::string> segment_mode_names() {
    return {"queue", "interrupt", "interrupt_at_loop"};
}

class Player final : public Unit {
public:
    static UnitDescription describe() {
        std::vector<Field> segment = FileStretch::fields();
        segment.insert(
            segment.end(),
            {{.name = "at",
              .kind = FieldKind::time,
              .help = "When the segment is handed to the player",
              .fallback = "0"},
             {.name = "mode",
              .kind = FieldKind::choice,
              .help = "When the segment plays. `queue` waits for the earlier segments to finish. `interrupt` "
                      "cuts them all off at once. `interrupt_at_loop` cuts them all off when the playing "
                      "segment next reaches its end",
              .fallback = "queue",
              .choices = segment_mode_names()},
             {.name = "loop",
              .kind = FieldKind::boolean,
              .help = "Whether to repeat the segment until it is interrupted",
              .fallback = "false"},
             {.name = "on_cue",
              .kind = FieldKind::boolean,
              .help = "Whether the segment is handed to the player only when C++ code sends `action::Cue`",
              .fallback = "false"}});
        return {
            .type = "player",
            .help = "Plays segments of audio files without gaps, independently of the transport, and logs "
                    "the end of each segment",
            .identity = builtin_identity(component_type::generator, "play", "Segment Player"),
            .inputs = {},
            .fields = {{.name = "segments",
                        .kind = FieldKind::list,
                        .help = "The segments to play, which must all have the same format. Segments that "
                                "are handed to the player at the same time keep the order of this list",
                        .required = true,
                        .items = std::move(segment)}}};
    }

    explicit Player(const Settings& settings)
        : Unit(describe(), settings), stated_(settings.list("segments")) {
        std::map<std::string, std::shared_ptr<AudioFileReader>> readers;
        for (const Settings& segment : stated_) {
            std::shared_ptr<AudioFileReader>& reader = readers[segment.text("path")];
            reader = reader ? reader : open_audio(segment.text("path"));
            stretches_.emplace_back(segment, reader);
            if (!can_follow(stretches_.front().format(), reader->format())) {
                throw Error(
                    ErrorCode::invalid_format,
                    fmt::format("'{}' has {}, and the first segment {}; give a player files of one format",
                                segment.text("path"), to_string(reader->format()),
                                to_string(stretches_.front().format())),
                    "segments");
            }
        }
        if (stretches_.empty()) {
            throw Error(ErrorCode::invalid_value, "'segments' is empty; add one, such as {path: a.wav}",
                        "segments");
        }
    }

    std::optional<SampleRate> own_rate() const override { return stretches_.front().format().rate; }
    bool is_lossy() const override { return std::ranges::any_of(stretches_, &FileStretch::is_lossy); }
    Extent extent() const override { return {.end = end_}; }

private:
    static constexpr std::size_t room_for_cues = 256;

    std::size_t cue_count() const noexcept override { return stretches_.size(); }

    void on_configure(BusFormats& formats) override {
        formats.outputs.front() = stretches_.front().format();
        std::vector<SegmentQueue::Segment> segments;
        arrivals_.clear();
        for (std::size_t index = 0; index < stated_.size(); ++index) {
            const Settings& stated = stated_[index];
            stretches_[index].resolve_times(*this);
            segments.push_back({.frames = stretches_[index].frames(),
                                .loop = stated.boolean("loop"),
                                .mode = stated.choice<SegmentMode>("mode", segment_mode_names())});
            if (!stated.boolean("on_cue")) {
                arrivals_.emplace_back(SampleTime{frames_of(stated.time("at"))}, index);
            }
        }
        std::ranges::sort(arrivals_);
        queue_ = SegmentQueue(std::move(segments), stated_.size() + room_for_cues);
        end_ = simulate_end(queue_);
    }

    std::string warning() const override {
        if (std::ranges::any_of(stated_, [](const Settings& stated) { return stated.boolean("on_cue"); })) {
            return "a segment waits for a cue, which only C++ can give; use 'at' in place of 'on_cue'";
        }
        const auto doubtful = std::ranges::find_if(
            stretches_, [](const FileStretch& stretch) { return !stretch.warning().empty(); });
        return doubtful == stretches_.end() ? "" : doubtful->warning();
    }

    /// Plays a copy of the queue without audio, and returns when its last segment completes.
    SampleTime simulate_end(SegmentQueue queue) const {
        const auto ignore = [](std::size_t, bool) {};
        SampleTime now{0};
        const auto play_until = [&](SampleTime until) {
            while (queue.playing() && now < until) {
                const FrameCount frames =
                    std::min(queue.frames_to_completion().value_or(until - now), until - now);
                queue.advance(frames, ignore);
                now += frames;
            }
        };
        for (const auto& [at, index] : arrivals_) {
            play_until(at);
            now = at;
            queue.arrive(index, ignore);
        }
        play_until(SampleTime::never());
        return now;
    }

    auto completion_at(SampleTime time) noexcept {
        return [this, time](std::size_t index, bool interrupted) {
            notify(time, "completed",
                   {{"segment", static_cast<std::int64_t>(index)}, {"interrupted", interrupted}});
        };
    }

    SampleTime next_arrival() const noexcept {
        return arrived_ < arrivals_.size() ? arrivals_[arrived_].first : SampleTime::never();
    }

    void on_rewind() noexcept override {
        queue_.clear();
        arrived_ = 0;
        jumps_.clear();
    }

    void on_cue(SampleTime at, std::size_t index) noexcept override {
        if (queue_.is_cut_off_by(index)) {
            jumps_.add(at);
        }
        if (!queue_.arrive(index, completion_at(at))) {
            fail("too many segments are waiting; cue fewer", ErrorCode::event_queue_full);
        }
    }

    bool is_quiet(const RenderContext& context) const noexcept override {
        return !queue_.playing() && next_arrival() >= context.time() + context.frames();
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        AudioView rest = context.output();
        silence(rest);
        for (SampleTime now = context.time(); rest.frames() > 0;) {
            while (next_arrival() <= now) {
                on_cue(now, arrivals_[arrived_++].second);
            }
            FrameCount frames = std::min(rest.frames(), next_arrival() - now);
            if (const std::optional<std::size_t> index = queue_.playing()) {
                FileStretch& stretch = stretches_[*index];
                frames = std::min(frames, stretch.frames() - queue_.position());
                if (!stretch.read(queue_.position(), rest.first(frames))) {
                    return fail(stretch.damage());
                }
                queue_.advance(frames, completion_at(now + frames));
            }
            now += frames;
            rest = rest.after(frames);
        }
        return RenderStatus::success;
    }

    std::vector<Settings> stated_;
    std::vector<FileStretch> stretches_;
    std::vector<std::pair<SampleTime, std::size_t>> arrivals_;
    std::size_t arrived_ = 0;
    SegmentQueue queue_;
    JumpLog& jumps_ = start_jump_log(*this);
    SampleTime end_;
};

} // namespace

void register_player(Registry& registry) {
    registry.add<Player>();
}

} // namespace tapline::units
