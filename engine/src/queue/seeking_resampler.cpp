#include "queue/seeking_resampler.hpp"

#include "platform/float_environment.hpp"

#include <algorithm>

namespace tapline {

SeekingResampler::SeekingResampler(SampleRate from, SampleRate to, std::size_t channels)
    : conversion_{.from = from, .to = to, .channels = channels, .prime = PrimeMethod::pre},
      priming_(conversion_.priming()),
      input_(channels, rescale(longest_run, to, from, Rounding::up) + priming_.extra_frames() + 1),
      resampler_(conversion_, input_.frames()) {}

void SeekingResampler::render(SampleTime time, AudioView output, const Reader& read) {
    const FloatEnvironment environment;
    while (output.frames() > 0) {
        const AudioView run = output.first(std::min(output.frames(), longest_run));
        const SampleTime start = priming_.input_start(time, to(), from());
        const AudioView input =
            input_.view().first(priming_.input_end(time + run.frames(), to(), from()) - start);
        silence(input);
        read(start, input);
        resampler_.process(start, input, time, run);
        time += run.frames();
        output = output.after(run.frames());
    }
}

} // namespace tapline
