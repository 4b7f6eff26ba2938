#pragma once

#include "core/system_library.hpp"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

namespace tapline {

/// FFmpeg's libraries, in the version that this was built against. libavformat brings the others.
struct Libav {
    /// Throws `file_unreadable`, naming the package.
    static const Libav& get() {
        static const Libav functions;
        return functions;
    }

    SystemLibrary library{"libavformat.so." AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR),
                          "libavformat" AV_STRINGIFY(LIBAVFORMAT_VERSION_MAJOR), ErrorCode::file_unreadable};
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
    TAPLINE_BIND(av_read_frame);
    TAPLINE_BIND(avcodec_find_decoder);
    TAPLINE_BIND(avcodec_alloc_context3);
    TAPLINE_BIND(avcodec_free_context);
    TAPLINE_BIND(avcodec_parameters_to_context);
    TAPLINE_BIND(avcodec_open2);
    TAPLINE_BIND(avcodec_send_packet);
    TAPLINE_BIND(avcodec_receive_frame);

private:
    Libav() { av_log_set_level(AV_LOG_QUIET); }
};

} // namespace tapline
