#include "units/queues/prerendered.hpp"

namespace tapline::units {
namespace {

class CodecUnit final : public Prerendered {
public:
    static UnitDescription describe() {
        return with_codec(
            {.type = "codec",
             .help = "Encodes its whole input and decodes it again. It works in two passes, and logs how "
                     "many leading and trailing frames the encoder added",
             .identity = builtin_identity(component_type::offline_effect, "codc", "Round-trip Codec"),
             .offline = true,
             .fields = {{.name = "trim",
                         .kind = FieldKind::boolean,
                         .help =
                             "Whether to remove the encoder's leading frames (priming) and trailing frames "
                             "(padding). If they are kept, the leading frames are the node's latency",
                         .fallback = "true"}}},
            "");
    }

    explicit CodecUnit(const Settings& settings)
        : Prerendered(describe(), settings), trims_(settings.boolean("trim")) {}

    double latency() const override { return static_cast<double>(tail().count()); }
    FrameCount tail() const override { return trims_ ? 0 : leading_; }

private:
    void on_configure(BusFormats& formats) override {
        leading_ = encoder_for(formats.inputs.front())->leading();
    }

    void on_input_complete() override {
        const std::unique_ptr<Encoder> encoder = encoder_for(stream.format);
        Packets packets;
        encoder->encode(audio.view(), packets);
        encoder->finish(packets);
        AudioBuffer decoded =
            Decoder::make(stream, encoder->cookie())->decode(packets.bytes, packets.descriptions);
        if (!trims_) {
            audio = std::move(decoded);
        } else if (audio.frames() > 0) {
            copy(decoded.view().slice(leading_, audio.frames()), audio.view());
        }
        log({}, "encoded", {"leading", leading_.count()}, {"trailing", encoder->trailing().count()});
    }

    bool trims_;
    FrameCount leading_;
};

} // namespace

void register_codec(Registry& registry) {
    registry.add<CodecUnit>();
}

} // namespace tapline::units
