#include "unit/hidden_priming.hpp"

#include "unit/hosting/renderer_access.hpp"

namespace tapline {

void hide_priming(HostedUnit& unit) {
    RendererAccess::roles(unit).hides_priming = true;
}

bool is_priming_hidden(const HostedUnit& unit) {
    return RendererAccess::roles(unit).hides_priming;
}

} // namespace tapline
