// Adding and removing a unit's observers.

#include "unit/hosting/unit_internals.hpp"

namespace tapline {
namespace {

ObserverToken new_token() {
    static std::atomic<std::uint64_t> issued = 0;
    return ObserverToken{++issued};
}

template <typename Observer>
ObserverToken add_observer(std::mutex& changing, ObserverList<Observer>& list, Observer observer) {
    if (!observer) {
        throw Error(ErrorCode::invalid_value, "an observer cannot be empty");
    }
    list.destroy_removed();
    const ObserverToken token = new_token();
    list.add(token, std::move(observer), changing);
    return token;
}

} // namespace

void HostedUnit::Internals::for_each_observer_list(const auto& visit) {
    visit(render_observers);
    visit(parameter_observers);
    visit(bus_observers);
    visit(midi_observers);
    visit(midi_receivers);
    visit(profile_observers);
    visit(notice_observers);
}

void HostedUnit::Internals::destroy_removed_observers() noexcept {
    for_each_observer_list([](auto& list) { list.destroy_removed(); });
}

ObserverToken HostedUnit::observe_render(RenderObserver observer) {
    if (!observer) {
        return observe_bus_render({});
    }
    return observe_bus_render(
        [observer = std::move(observer)](ActionFlags flags, const Timestamp& time, FrameCount frames,
                                         std::size_t /*bus*/) { observer(flags, time, frames); });
}

ObserverToken HostedUnit::observe_bus_render(BusRenderObserver observer) {
    return add_observer(internals_->observers_changing, internals_->render_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_parameters(ParameterObserver observer) {
    return add_observer(internals_->observers_changing, internals_->parameter_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_buses(BusObserver observer) {
    return add_observer(internals_->observers_changing, internals_->bus_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_midi_output(MidiObserver observer) {
    return add_observer(internals_->observers_changing, internals_->midi_observers, std::move(observer));
}

ObserverToken HostedUnit::receive_midi_output(MidiReceiver receiver) {
    return add_observer(internals_->observers_changing, internals_->midi_receivers, std::move(receiver));
}

ObserverToken HostedUnit::observe_profiles(ProfileObserver observer) {
    return add_observer(internals_->observers_changing, internals_->profile_observers, std::move(observer));
}

ObserverToken HostedUnit::observe_notices(NoticeObserver observer) {
    return add_observer(internals_->observers_changing, internals_->notice_observers, std::move(observer));
}

void HostedUnit::remove_observer(ObserverToken token) {
    Internals& own = *internals_;
    own.for_each_observer_list([&](auto& list) { list.remove(token, own.observers_changing); });
    own.destroy_removed_observers();
}

} // namespace tapline
