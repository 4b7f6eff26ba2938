#include "support/support.hpp"

#include <tapline/io/audio_file.hpp>

#include <sys/stat.h>

namespace tapline::test {
namespace {

TEST(LongFile, ThatEndsEarlyHoldsWhatWasWrittenAndNoDiskSpaceBeyond) {
    const TempFolder folder;
    const Signal signal = random_signal(300'000);
    AudioBuffer audio(1, signal.size());
    std::ranges::copy(signal, audio.channel(0).begin());
    for (const bool is_closed : {true, false}) {
        {
            AudioFileWriter writer(folder / "a.wav", mono, 100'000'000);
            writer.write(audio.view());
            if (is_closed) {
                writer.close();
            }
        }
        EXPECT_TRUE(same_bits(read_audio(folder / "a.wav"), {signal}));
        struct stat status{};
        ASSERT_EQ(::stat((folder / "a.wav").c_str(), &status), 0);
        EXPECT_LT(status.st_blocks * 512, 4'000'000);
    }
}

} // namespace
} // namespace tapline::test
