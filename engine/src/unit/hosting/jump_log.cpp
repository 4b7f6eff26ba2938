#include "unit/jump_log.hpp"

#include "unit/hosting/renderer_access.hpp"

namespace tapline {

JumpLog& start_jump_log(HostedUnit& unit) {
    return *(RendererAccess::roles(unit).jumps = std::make_shared<JumpLog>());
}

std::shared_ptr<const JumpLog> jump_log_of(const HostedUnit& unit) noexcept {
    return RendererAccess::roles(unit).jumps;
}

} // namespace tapline
