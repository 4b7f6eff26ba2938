#ifdef TAPLINE_HAS_LIBAV

#include "io/libav.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

constexpr unsigned built_major = LIBAVFORMAT_VERSION_MAJOR;
/// That of FFmpeg 5.1, which brought the channel layouts that Tapline uses.
constexpr unsigned oldest_version = AV_VERSION_INT(59, 27, 0);

std::string file_of(unsigned major) {
    return fmt::format("libavformat.so.{}", major);
}

/// Each FFmpeg since version 2 has raised libavformat's major version by one.
std::string release_of(unsigned major, bool is_too_old) {
    const std::string_view minor = is_too_old ? ".0" : ".1";
    return fmt::format("FFmpeg {}{}", major - 54, major == 59 ? minor : "");
}

/// Returns 0 if that major version cannot be loaded.
unsigned installed_version(unsigned major) {
    const platform::SharedLibrary library(file_of(major).c_str());
    const auto version = library ? library.find<decltype(avformat_version)>("avformat_version") : nullptr;
    return version == nullptr ? 0 : version();
}

} // namespace

platform::SystemLibrary load_libavformat() {
    if (installed_version(built_major) < oldest_version) {
        // The layout of FFmpeg's structures changes with each major version, so no other one will do.
        for (unsigned major = built_major + 12; major >= 56; --major) {
            if (const unsigned version = installed_version(major); version != 0) {
                throw Error(
                    ErrorCode::codec_unavailable,
                    fmt::format("this build of Tapline needs {} ({}), but found {} ({}); install the version "
                                "that it needs, or build Tapline from its source{}",
                                release_of(built_major, false), file_of(built_major),
                                release_of(major, version < oldest_version), file_of(major),
                                version < oldest_version ? " with FFmpeg 5.1 or later" : " on this system"));
            }
        }
    }
    return {file_of(built_major).c_str(),
            fmt::format("libavformat{}, which is part of {}", built_major, release_of(built_major, false))
                .c_str(),
            ErrorCode::codec_unavailable};
}

} // namespace tapline

#endif
