#pragma once

#include <tapline/harness/keys.hpp>
#include <tapline/harness/result.hpp>
#include <tapline/harness/selection.hpp>
#include <tapline/unit/registry.hpp>

#include <source_location>
#include <typeindex>

namespace tapline::harness {

/// The library's own record of a scenario.
struct Case;

/// A graph with its events, taps and expectations: from a file, built in C++, or a file with additions.
///
/// A scenario is a value, and its copies are independent. Each addition is laid over what came before, as a
/// scenario is over the files that it includes: maps are joined key by key, and connections, events and
/// expectations are appended. Additions are not checked until the scenario is used. A mistake in one is then
/// reported with the file and line of the call that made it, which is what each `where` notes.
class Scenario {
public:
    using Where = std::source_location;

    /// An empty scenario with no golden. Paths in it are relative to the working folder.
    explicit Scenario(std::string name, Where where = Where::current());

    /// The scenario in a file, with the golden that `tapline run` would use. Of a matrix, it is the case that
    /// is named as in "rate=44100". The file is read again on each use, from the working folder of that time,
    /// and its mistakes are reported then. A path that is added later is relative to the file. Throws if
    /// there is no such file or no such case.
    static Scenario load(const std::filesystem::path& file, const std::string& matrix_case = {});
    /// The scenarios that `tapline run` would run, in its order, with one for each case of a matrix. Throws
    /// if there is none, or if a path, a filter or a tag stands for none.
    static std::vector<Scenario> find(const Selection& selection);

    // Each of these changes the scenario, and returns it so that calls can be chained.

    /// Sets top-level keys, such as `duration`, `engine`, `tolerance` or `device`.
    Scenario& set(Keys keys, Where where = Where::current()) &;
    /// Adds a node. If there is one of that name and type, this changes its fields; if there is one of
    /// another type, this takes its place and keeps its connections. A node that is neither connected nor
    /// tapped is an error, since its name may be a misspelling.
    Scenario& node(const std::string& name, const std::string& type, Keys fields = {},
                   Where where = Where::current()) &;
    /// The same for a node that plays a signal. It takes the fields of a `file` node, and throws as `Keys`
    /// does for a signal.
    Scenario& node(const std::string& name, const Signal& signal, Keys fields = {},
                   Where where = Where::current()) &;
    /// The same for a class with a static `describe()` and a constructor that takes `Settings`. Its units run
    /// in this process. Throws `Error` if another class has the name of its type.
    template <std::derived_from<Unit> Type>
    Scenario& node(const std::string& name, Keys fields = {}, Where where = Where::current()) & {
        Registry units;
        units.add<Type>();
        return use_class(typeid(Type), units).node(name, Type::describe().type, std::move(fields), where);
    }
    /// Adds connections, written as "tone -> filter -> output".
    Scenario& connect(const std::string& chain, Where where = Where::current()) &;
    /// Adds an entry of `events`.
    Scenario& event(Keys keys, Where where = Where::current()) &;
    /// Adds a tap, on the node of its name unless the keys name another. A scenario with no tap has one on
    /// `output`.
    Scenario& tap(const std::string& name, Keys keys = {}, Where where = Where::current()) &;
    /// Adds an entry of `expect`.
    Scenario& expect(Keys keys, Where where = Where::current()) &;

    /// Lets nodes name these types, whose units run in this process. Throws `Error` if a name is taken by an
    /// earlier call.
    Scenario& use(const Registry& units) &;
    /// Names the folder of its golden, which `update` writes and `run` compares with. Throws `Error` for the
    /// working folder or one above it, since an update swaps the folder for a new one, which keeps any other
    /// files.
    Scenario& golden(const std::filesystem::path& folder) &;

    /// Its name, file, golden and tags. The reference lasts until the scenario is changed or destroyed.
    const ScenarioInfo& info() const;

    // The same calls on a temporary return a value, so that no reference to it is left dangling.

    Scenario set(Keys keys, Where where = Where::current()) && {
        return std::move(set(std::move(keys), where));
    }
    Scenario node(const std::string& name, const std::string& type, Keys fields = {},
                  Where where = Where::current()) && {
        return std::move(node(name, type, std::move(fields), where));
    }
    Scenario node(const std::string& name, const Signal& signal, Keys fields = {},
                  Where where = Where::current()) && {
        return std::move(node(name, signal, std::move(fields), where));
    }
    template <std::derived_from<Unit> Type>
    Scenario node(const std::string& name, Keys fields = {}, Where where = Where::current()) && {
        return std::move(node<Type>(name, std::move(fields), where));
    }
    Scenario connect(const std::string& chain, Where where = Where::current()) && {
        return std::move(connect(chain, where));
    }
    Scenario event(Keys keys, Where where = Where::current()) && {
        return std::move(event(std::move(keys), where));
    }
    Scenario tap(const std::string& name, Keys keys = {}, Where where = Where::current()) && {
        return std::move(tap(name, std::move(keys), where));
    }
    Scenario expect(Keys keys, Where where = Where::current()) && {
        return std::move(expect(std::move(keys), where));
    }
    Scenario use(const Registry& units) && { return std::move(use(units)); }
    Scenario golden(const std::filesystem::path& folder) && { return std::move(golden(folder)); }

    Scenario(const Scenario& other);
    /// The other scenario may then only be assigned to or destroyed.
    Scenario(Scenario&& other) noexcept;
    Scenario& operator=(Scenario other) noexcept;
    ~Scenario();

    /// These two are for the library itself.
    Scenario(Case record);
    friend const Case& case_of(const Scenario& scenario);

private:
    Scenario& use_class(std::type_index type, const Registry& units);

    std::unique_ptr<Case> case_;
};

/// Prints its name.
std::ostream& operator<<(std::ostream& out, const Scenario& scenario);

} // namespace tapline::harness
