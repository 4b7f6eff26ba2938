#pragma once

#include "clock/calls/system_call.hpp"

#include <map>
#include <set>
#include <vector>

namespace tapline::programs {

/// Keeps a program from whatever lives in real time: sound cards, servers and the network. Its processes may
/// still talk with each other through pipes, local sockets and UDP.
class Enclosure {
public:
    void serve(SystemCall& call);
    /// For a call that opens a file which is not simulated.
    void serve_opening(SystemCall& call, const Opening& opening);

    /// What the program has tried to reach and was refused, each once.
    const std::vector<std::string>& refusals() const { return refusals_; }
    /// A named pipe of which the program has opened only one end, so that something outside has the other.
    std::optional<std::string> pipe_to_outside() const;

private:
    struct NamedPipe {
        std::string path;
        bool is_read = false;
        bool is_written = false;
    };

    void refuse(SystemCall& call, int error, const std::string& what);
    /// Refuses the call unless the address is that of one of the program's own sockets.
    void guard_address(SystemCall& call, Address address, std::size_t size);
    void note_binding(SystemCall& call);
    bool has_udp_port(unsigned port);

    std::vector<std::string> refusals_;
    /// By device and inode.
    std::map<std::pair<dev_t, ino_t>, NamedPipe> named_pipes_;
    /// The names of the local sockets that the program has bound, as `name_of_local_socket` gives them.
    std::set<std::string> local_sockets_;
    /// The inodes of its UDP sockets, and the ports that those were found to have.
    std::set<ino_t> udp_sockets_;
    std::set<unsigned> udp_ports_;
};

} // namespace tapline::programs
