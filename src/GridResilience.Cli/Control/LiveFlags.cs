using System.CommandLine;
using GridResilience.FullModel;
using GridResilience.Host.Actuation;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Cli;

/// <summary>The flags of a simulation in real time.</summary>
internal sealed class LiveFlags
{
    public const double UsualSeconds = 600;

    private readonly Option<string> _live =
        Flags.Value("--live", "PORT", "Run in real time, and serve the buses as PMUs on loopback or IP:PORT.");
    private readonly Option<string> _broker =
        Flags.Value("--broker", "URL", "With --live, where the controllers publish their set-points.");
    private readonly Option<string> _grid = Flags.Value("--grid", "NAME", "With --broker, the grid's name in the topics.");
    private readonly Option<string> _actuators =
        Flags.Value("--actuators", "LIST", "With --live, BUS:MW,... or a CSV file. [the design's]");

    public Option[] All => [_live, _broker, _grid, _actuators];

    public bool IsLive(ParseResult parsed)
    {
        if (parsed.GetValue(_live) is null) parsed.Refuse(All, "is for a run in real time. Add --live PORT, or leave it out.");
        return parsed.GetValue(_live) is not null;
    }

    /// <summary>Runs a simulation with the clock and the network attached, and gives its further warnings too.</summary>
    public (TransientResult Result, string[] Warnings) Run(ParseResult parsed, TransientOptions options, DampingDesign? design,
        Terminal terminal, Func<TransientOptions, TransientResult> simulate)
    {
        if (options.Guard)
            throw new InputException("--guard does not go with --live, where 'gridres control' is the guard. Leave it out.");
        var actuators = parsed.GetValue(_actuators) is { } list ? EquipmentFiles.Actuators(list, _actuators.Name)
            : (IReadOnlyList<Actuator>?)design?.Actuators;
        new DampingOptions { Actuators = actuators is { Count: > 0 } ? actuators : null }.Validate();
        var (hasBroker, grid) = (parsed.GetValue(_broker) is not null, parsed.GetValue(_grid));
        if (hasBroker != (grid is not null) || hasBroker != (actuators is not null))
            throw new InputException(
                "To take set-points, --live needs --broker, --grid, and --actuators or --design. Give all three, or none.");
        using var live =
            new LiveTerminal(parsed.EndPoint(_live)!, hasBroker ? (parsed.Broker(_broker), grid!) : null, actuators ?? [],
            design?.Sensors ?? [], options.Link, terminal.Tell, terminal.Cancellation);
        return (simulate(options with { Live = live }), [.. live.Warnings]);
    }
}
