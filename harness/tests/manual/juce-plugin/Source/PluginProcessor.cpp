// The reader's plugin: a one-pole lowpass filter with an output gain that fades in. It does not override
// reset(), so that `tapline conform` has a fault to find.

#include <juce_audio_processors/juce_audio_processors.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace {

class Effect final : public juce::AudioProcessor {
public:
    Effect()
        : AudioProcessor(BusesProperties{}
                             .withInput("Input", juce::AudioChannelSet::stereo())
                             .withOutput("Output", juce::AudioChannelSet::stereo())) {
        addParameter(cutoff_);
        addParameter(gain_);
        addParameter(fade_);
    }

    void prepareToPlay(double /*rate*/, int /*frames*/) override {}
    void releaseResources() override {}

    void processBlock(juce::AudioBuffer<float>& buffer, juce::MidiBuffer& /*midi*/) override {
        const juce::ScopedNoDenormals no_denormals;
        const double pole = std::exp(-juce::MathConstants<double>::twoPi * cutoff_->get() / getSampleRate());
        const double gain = juce::Decibels::decibelsToGain(gain_->get());
        for (int channel = 0; channel < buffer.getNumChannels(); ++channel) {
            float* samples = buffer.getWritePointer(channel);
            double& last = last_.at(static_cast<std::size_t>(channel));
            for (int frame = 0; frame < buffer.getNumSamples(); ++frame) {
                last = ((1 - pole) * samples[frame]) + (pole * last);
                const double faded =
                    std::min(1.0, (frames_ + frame + 1) / (fade_->get() * getSampleRate() / 1000));
                samples[frame] = static_cast<float>(faded * gain * last);
            }
        }
        frames_ += buffer.getNumSamples();
    }

    void getStateInformation(juce::MemoryBlock& bytes) override {
        juce::XmlElement xml{"Effect"};
        xml.setAttribute("cutoff", cutoff_->get());
        xml.setAttribute("gain", gain_->get());
        xml.setAttribute("fade", fade_->get());
        copyXmlToBinary(xml, bytes);
    }

    void setStateInformation(const void* bytes, int size) override {
        if (const auto xml = getXmlFromBinary(bytes, size)) {
            *cutoff_ = static_cast<float>(xml->getDoubleAttribute("cutoff"));
            *gain_ = static_cast<float>(xml->getDoubleAttribute("gain"));
            *fade_ = static_cast<float>(xml->getDoubleAttribute("fade"));
        }
    }

    const juce::String getName() const override { return "Effect"; }
    bool acceptsMidi() const override { return false; }
    bool producesMidi() const override { return false; }
    double getTailLengthSeconds() const override { return 0.1; }
    bool hasEditor() const override { return false; }
    juce::AudioProcessorEditor* createEditor() override { return nullptr; }
    int getNumPrograms() override { return 1; }
    int getCurrentProgram() override { return 0; }
    void setCurrentProgram(int /*index*/) override {}
    const juce::String getProgramName(int /*index*/) override { return "Default"; }
    void changeProgramName(int /*index*/, const juce::String& /*name*/) override {}

private:
    bool isBusesLayoutSupported(const BusesLayout& layout) const override {
        return layout.getMainInputChannelSet() == juce::AudioChannelSet::stereo() &&
               layout.getMainOutputChannelSet() == juce::AudioChannelSet::stereo();
    }

    // The processor owns its parameters.
    juce::AudioParameterFloat* cutoff_ = new juce::AudioParameterFloat{
        "cutoff", "Cutoff", {20, 20000, 1}, 1000, juce::AudioParameterFloatAttributes{}.withLabel("Hz")};
    juce::AudioParameterFloat* gain_ = new juce::AudioParameterFloat{
        "gain", "Gain", {-24, 24, 0.5F}, 0, juce::AudioParameterFloatAttributes{}.withLabel("dB")};
    juce::AudioParameterFloat* fade_ = new juce::AudioParameterFloat{
        "fade", "Fade", {1, 1000, 1}, 1, juce::AudioParameterFloatAttributes{}.withLabel("ms")};
    std::array<double, 2> last_{};
    double frames_ = 0;
};

} // namespace

juce::AudioProcessor* JUCE_CALLTYPE createPluginFilter() {
    return new Effect;
}
