#pragma once

#include "platform/shared_library.hpp"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
}

#include <memory>
#include <vector>

namespace tapline {

/// Throws `codec_unavailable` unless the version that Tapline was built against is there. The message names
/// any other version that is.
platform::SystemLibrary load_libavformat();

/// FFmpeg's functions, from the major version that Tapline was built against. Loading libavformat loads the
/// other libraries.
struct Libav {
    /// Loads the libraries on the first call. Throws `codec_unavailable` if it cannot.
    static const Libav& get() {
        static const Libav functions;
        return functions;
    }

    platform::SystemLibrary library = load_libavformat();
    TAPLINE_BIND(av_log_set_level);
    TAPLINE_BIND(av_malloc);
    TAPLINE_BIND(av_freep);
    TAPLINE_BIND(av_strdup);
    TAPLINE_BIND(av_dict_get);
    TAPLINE_BIND(av_rescale_q);
    TAPLINE_BIND(av_frame_alloc);
    TAPLINE_BIND(av_frame_free);
    TAPLINE_BIND(av_sample_fmt_is_planar);
    TAPLINE_BIND(av_get_packed_sample_fmt);
    TAPLINE_BIND(av_packet_alloc);
    TAPLINE_BIND(av_packet_free);
    TAPLINE_BIND(av_packet_unref);
    TAPLINE_BIND(avio_alloc_context);
    TAPLINE_BIND(avio_context_free);
    TAPLINE_BIND(avformat_alloc_context);
    TAPLINE_BIND(avformat_open_input);
    TAPLINE_BIND(avformat_close_input);
    TAPLINE_BIND(av_probe_input_buffer2);
    TAPLINE_BIND(avformat_find_stream_info);
    TAPLINE_BIND(av_read_frame);
    TAPLINE_BIND(av_packet_get_side_data);
    TAPLINE_BIND(av_get_exact_bits_per_sample);
    TAPLINE_BIND(avcodec_find_decoder);
    TAPLINE_BIND(avcodec_alloc_context3);
    TAPLINE_BIND(avcodec_free_context);
    TAPLINE_BIND(avcodec_parameters_to_context);
    TAPLINE_BIND(avcodec_open2);
    TAPLINE_BIND(avcodec_send_packet);
    TAPLINE_BIND(avcodec_receive_frame);
    TAPLINE_BIND(avcodec_send_frame);
    TAPLINE_BIND(avcodec_receive_packet);
    TAPLINE_BIND(avcodec_find_encoder_by_name);
    TAPLINE_BIND(avcodec_find_decoder_by_name);
    TAPLINE_BIND(avcodec_descriptor_get);
    TAPLINE_BIND(av_opt_set_int);
    TAPLINE_BIND(av_mallocz);
    TAPLINE_BIND(av_new_packet);
    TAPLINE_BIND(av_frame_get_buffer);
    TAPLINE_BIND(av_channel_layout_default);

private:
    Libav() { av_log_set_level(AV_LOG_QUIET); }
};

/// Takes ownership of one of FFmpeg's objects, whose `release` function takes the pointer's address. Throws
/// `std::bad_alloc` if the object is null.
template <typename Object>
auto owned(Object* object, void (*release)(Object**)) {
    if (object == nullptr) {
        throw std::bad_alloc();
    }
    const auto end = [release](Object* own) { release(&own); };
    return std::shared_ptr<Object>(object, end);
}

/// Returns a frame's samples, with integers scaled by a power of two.
inline std::vector<float> interleaved_floats(const AVFrame& frame) {
    const auto format = static_cast<AVSampleFormat>(frame.format);
    const bool planar = Libav::get().av_sample_fmt_is_planar(format) != 0;
    const auto channels = static_cast<std::size_t>(frame.ch_layout.nb_channels);
    std::vector<float> floats(channels * static_cast<std::size_t>(frame.nb_samples));
    const auto convert = [&]<typename Sample>(Sample zero, float scale) {
        for (std::size_t index = 0; index < floats.size(); ++index) {
            const auto* samples =
                reinterpret_cast<const Sample*>(frame.extended_data[planar ? index % channels : 0]);
            floats[index] = static_cast<float>(samples[planar ? index / channels : index] - zero) * scale;
        }
    };
    switch (Libav::get().av_get_packed_sample_fmt(format)) {
    case AV_SAMPLE_FMT_U8: convert(std::uint8_t{128}, 0x1p-7F); break;
    case AV_SAMPLE_FMT_S16: convert(std::int16_t{}, 0x1p-15F); break;
    case AV_SAMPLE_FMT_S32: convert(std::int32_t{}, 0x1p-31F); break;
    case AV_SAMPLE_FMT_S64: convert(std::int64_t{}, 0x1p-63F); break;
    case AV_SAMPLE_FMT_DBL: convert(double{}, 1); break;
    default: convert(float{}, 1); break;
    }
    return floats;
}

} // namespace tapline
