#include "core/speakers.hpp"
#include "units/queues/scripted_queue.hpp"
#include "units/sources/file_stretch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace tapline::units {
namespace {

class Queue final : public ScriptedQueue {
public:
    static UnitDescription describe() {
        return with_controls(
            {.type = "queue",
             .help = "Encodes each file separately, and plays the files on an audio queue. The frames that "
                     "the encoder adds before and after each file (priming and padding) are trimmed",
             .identity = builtin_identity(component_type::generator, "aque", "Audio Queue"),
             .inputs = {},
             .fields = {
                 {.name = "buffers",
                  .kind = FieldKind::list,
                  .help = "The files to play, one in each buffer. They must all have the same format, and "
                          "they are all enqueued at the start",
                  .required = true,
                  .items = {{.name = "path",
                             .kind = FieldKind::path,
                             .help = "The audio file to play",
                             .required = true},
                            {.name = "trim_start",
                             .kind = FieldKind::time,
                             .help = "How much to leave out at the start of the file",
                             .fallback = "0"},
                            {.name = "trim_end",
                             .kind = FieldKind::time,
                             .help = "How much to leave out at the end of the file",
                             .fallback = "0"},
                            {.name = "start",
                             .kind = FieldKind::time,
                             .help = "When the first frame that is not trimmed plays, on the queue's "
                                     "timeline. By default, it follows the previous buffer"},
                            {.name = "volume",
                             .kind = FieldKind::level,
                             .help = "The volume that the queue has from this buffer on",
                             .range = {.minimum = 0, .maximum = 1}}}},
                 {.name = "from",
                  .kind = FieldKind::time,
                  .help =
                      "The time on the queue's timeline that playback skips to when the queue first starts",
                  .fallback = "0"},
                 {.name = "channel_order",
                  .kind = FieldKind::text,
                  .help = "The speaker that each channel of the files is for, such as `L C R`. The node "
                          "outputs the channels in the order of their speaker layout"}}});
    }

    explicit Queue(const Settings& settings)
        : ScriptedQueue(describe(), settings),
          stated_(settings.list("buffers")),
          from_(settings.time("from")) {
        std::vector<AudioBuffer> files;
        for (const Settings& buffer : stated_) {
            const std::shared_ptr<AudioFileReader> file = open_audio(buffer.text("path"));
            if (!files.empty() && !can_follow(stream.format, file->format())) {
                throw Error(
                    ErrorCode::invalid_format,
                    fmt::format("'{}' has {}, and the first buffer {}; give a queue files of one format",
                                buffer.text("path"), to_string(file->format()), to_string(stream.format)),
                    "buffers");
            }
            stream.format = files.empty() ? file->format() : stream.format;
            file_warning_ = file_warning_.empty() ? file->warning() : file_warning_;
            has_lossy_file_ |= file->is_lossy();
            files.push_back(load_audio(*file, buffer.text("path")));
        }
        if (files.empty()) {
            throw Error(ErrorCode::invalid_value, "'buffers' is empty; add one, such as {path: a.wav}",
                        "buffers");
        }
        if (settings.has("channel_order")) {
            take_order(settings.text("channel_order"));
        }
        for (std::size_t index = 0; index < files.size(); ++index) {
            encode(files, index);
        }
    }

    std::optional<SampleRate> own_rate() const override { return stream.format.rate; }
    Extent extent() const override { return {.end = cursor}; }
    bool is_lossy() const override { return has_lossy_file_ || ScriptedQueue::is_lossy(); }
    std::string warning() const override { return refusal_.empty() ? file_warning_ : refusal_; }

private:
    struct Piece {
        Packets packets;
        FrameCount frames;
        EnqueueOptions trims;
        QueueBuffer* buffer = nullptr;
    };

    void take_order(const std::string& names) {
        const Speakers speakers = speakers_named(names);
        const std::optional<ChannelLayout> layout = arrange(speakers).layout;
        if (!layout || speakers.size() != stream.format.channels) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("'{}' is no layout of {}; name each channel's speaker, as in 'L C R'",
                                    names, to_string(stream.format)),
                        "channel_order");
        }
        stream.format.layout = *layout;
        order_ = names;
    }

    /// Whether the buffer begins with its file's first frame, right after the last of the one before.
    bool follows_on(std::size_t index) const {
        return index > 0 && index < stated_.size() && !stated_[index].has("start") &&
               stated_[index].time("trim_start").numerator() == 0 &&
               stated_[index - 1].time("trim_end").numerator() == 0;
    }

    /// A lossy encoder smears a cut into a click, so it is also shown a little of each neighbour.
    void encode(std::span<const AudioBuffer> files, std::size_t index) {
        const FrameCount overlap = ScriptedQueue::is_lossy() ? 1024 : 0;
        const std::unique_ptr<Encoder> encoder = encoder_for(stream.format);
        Piece& piece = pieces_.emplace_back(Piece{.frames = files[index].frames()});
        if (follows_on(index)) {
            const ConstAudioView before = files[index - 1].view();
            piece.trims.trim_start = std::min(overlap, before.frames());
            encoder->encode(before.after(before.frames() - piece.trims.trim_start), piece.packets);
        }
        encoder->encode(files[index].view(), piece.packets);
        if (follows_on(index + 1)) {
            piece.trims.trim_end = std::min(overlap, files[index + 1].frames());
            encoder->encode(files[index + 1].view().first(piece.trims.trim_end), piece.packets);
        }
        encoder->finish(piece.packets);
        piece.trims.trim_start += encoder->leading();
        piece.trims.trim_end += encoder->trailing();
        cookie_ = encoder->cookie();
    }

    void on_configure(BusFormats& formats) override {
        formats.outputs.front() = stream.format;
        // The queue is played twice: first to learn its length, and then to keep its audio.
        start_over(0);
        play(false);
        start_over(cursor.frame());
        play(true);
    }

    void play(bool keeps) {
        QueueHost host;
        std::shared_ptr<AudioQueue> queue;
        host.new_output(
            stream,
            [this](AudioQueue&, QueueBuffer& buffer) {
                log_buffer(static_cast<std::size_t>(std::ranges::find(pieces_, &buffer, &Piece::buffer) -
                                                    pieces_.begin()),
                           buffer);
            },
            queue);
        const StreamFormat floats{
            .format = stream.format, .bits = 32, .numbers = StreamFormat::Numbers::floats};
        queue->set_offline_format(floats);
        queue->set(QueueProperty::magic_cookie, cookie_);
        queue->set(QueueProperty::decode_buffer_frames, 0U);
        if (order_) {
            queue->set(QueueProperty::channel_order, *order_);
        }
        start_script(*queue);
        const std::vector<SampleTime> ends = enqueue_all(*queue);

        constexpr FrameCount block = 4096;
        QueueBuffer* rendered = nullptr;
        queue->allocate(block.size() * floats.bytes_per_frame(), rendered);
        FrameCount to_skip = frames_of(from_);
        for (SampleTime time; true;) {
            make_calls(*queue);
            if (to_skip > 0 && queue->current_time(time) == QueueResult::ok && !is_paused()) {
                queue->offline_render_from(SampleTime{std::exchange(to_skip, 0)}, rendered, 0);
            }
            queue->offline_render(rendered, 0);
            FrameCount left;
            const bool moves = queue->current_time(time) == QueueResult::ok && !is_paused() &&
                               queue->prime(0, &left) == QueueResult::ok && left > 0;
            if (!moves && next_call() == SampleTime::never()) {
                return;
            }
            require_room((moves ? cursor + (ends.back() - time) : next_call()).frame());
            // Each render ends where a callback is due, so that the callback is logged at its exact frame.
            const FrameCount frames = std::min(
                {block, next_call() - cursor, moves ? *std::ranges::upper_bound(ends, time) - time : block});
            cursor += frames;
            if (queue->offline_render(rendered, frames) == QueueResult::ok && keeps) {
                copy(Decoder::make(floats)->decode(rendered->data.first(rendered->size), {}).view(),
                     audio.view().after(cursor.frame() - frames));
            }
        }
    }

    /// Returns the queue's time at which each buffer ends.
    std::vector<SampleTime> enqueue_all(AudioQueue& queue) {
        std::vector<SampleTime> ends;
        refusal_.clear();
        for (std::size_t index = 0; Piece & piece : pieces_) {
            const Settings& stated = stated_[index++];
            queue.allocate(piece.packets.bytes.size(), piece.buffer);
            std::ranges::copy(piece.packets.bytes, piece.buffer->data.begin());
            piece.buffer->size = piece.packets.bytes.size();
            piece.buffer->packets = piece.packets.descriptions;
            const FrameCount cut_start = frames_of(stated.time("trim_start"));
            const FrameCount cut_end = frames_of(stated.time("trim_end"));
            EnqueueOptions options{.trim_start = piece.trims.trim_start + cut_start,
                                   .trim_end = piece.trims.trim_end + cut_end};
            if (stated.has("volume")) {
                options.volume = static_cast<float>(stated.number("volume"));
            }
            if (stated.has("start")) {
                options.start = SampleTime{frames_of(stated.time("start"))};
            }
            SampleTime start;
            const QueueResult result = queue.enqueue(piece.buffer, options, &start);
            log_call("enqueue", result);
            if (result == QueueResult::ok) {
                ends.push_back(start + (piece.frames - cut_start - cut_end));
            } else {
                refusal_ = fmt::format(
                    "the queue refuses buffer {} ('{}'); start times must ascend, and trims fit the file",
                    index - 1, stated.text("path"));
            }
            queue.flush();
        }
        if (ends.empty()) {
            throw Error(ErrorCode::invalid_value, refusal_, "buffers");
        }
        return ends;
    }

    std::vector<Settings> stated_;
    Duration from_;
    std::optional<std::string> order_;
    std::vector<Piece> pieces_;
    std::vector<std::byte> cookie_;
    std::string refusal_;
    std::string file_warning_;
    bool has_lossy_file_ = false;
};

} // namespace

void register_queue(Registry& registry) {
    registry.add<Queue>();
}

} // namespace tapline::units
