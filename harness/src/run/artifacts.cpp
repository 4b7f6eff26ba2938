#include "run/artifacts.hpp"

#include "analysis/clip.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace tapline {

void Artifacts::clear() const noexcept {
    std::error_code absent;
    for (std::filesystem::directory_iterator entry(folder_, absent); entry != end(entry);
         entry.increment(absent)) {
        const std::string& name = entry->path().native();
        if (name.ends_with(".actual.wav") || name.ends_with(".difference.wav") ||
            name.ends_with("/actual.manifest")) {
            std::filesystem::remove(entry->path(), absent);
        }
    }
}

void Artifacts::make_folder() const {
    if (std::filesystem::create_directories(root_)) {
        write_file(root_ / ".gitignore", [](std::ostream& out) { out << "*\n"; });
    }
    std::filesystem::create_directories(folder_);
}

void Artifacts::keep_audio(const std::string& tap, const std::filesystem::path& wav) const {
    make_folder();
    std::filesystem::copy_file(wav, actual(tap), std::filesystem::copy_options::overwrite_existing);
}

void Artifacts::keep_difference(const std::string& tap, const std::filesystem::path& golden) const {
    const Clip was(golden);
    const Clip is(actual(tap));
    if (was.format() != is.format()) {
        return;
    }
    const FrameCount frames = std::max(was.frames(), is.frames());
    AudioFileWriter writer(difference(tap), is.format(), frames);
    is.part(0, frames).for_each_piece([&](ConstAudioView audio, FrameCount start) {
        AudioBuffer piece = was.read(start, audio.frames());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            std::ranges::transform(audio.channel(channel), piece.channel(channel),
                                   piece.channel(channel).begin(), std::minus{});
        }
        writer.write(piece.view());
    });
    writer.close();
}

void Artifacts::keep_manifest(const Manifest& actual) const {
    make_folder();
    write_file(manifest(), [&](std::ostream& out) { write_manifest(actual, out); });
}

} // namespace tapline
