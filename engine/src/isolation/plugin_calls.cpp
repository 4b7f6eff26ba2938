#include "isolation/plugin_calls.hpp"

namespace tapline {

void answer_plugin_call(HostedPlugin& plugin, Wire& request, Wire& reply) {
    const auto call_with_id =
        [&]<typename Result, typename Argument>(Result (HostedPlugin::*function)(ParameterId, Argument)) {
            const auto [id, argument] = request.take<std::pair<ParameterId, std::remove_cvref_t<Argument>>>();
            reply.put(Reply::done, (plugin.*function)(id, argument));
        };
    switch (request.take<PluginCall>()) {
    case PluginCall::convert: call_with_id(&HostedPlugin::convert); break;
    case PluginCall::doubt: call_with_id(&HostedPlugin::doubt); break;
    case PluginCall::text_of: call_with_id(&HostedPlugin::text_of); break;
    case PluginCall::value_of: call_with_id(&HostedPlugin::value_of); break;
    case PluginCall::reported_values: reply.put(Reply::done, plugin.reported_values()); break;
    case PluginCall::supported_layouts: reply.put(Reply::done, plugin.supported_layouts()); break;
    case PluginCall::awake_until: reply.put(Reply::done, plugin.awake_until()); break;
    }
}

} // namespace tapline
