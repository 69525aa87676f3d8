using System.CommandLine;
using System.Globalization;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Cli;

/// <summary>The flags of <c>simulate</c> on the full machine model.</summary>
internal sealed class TransientFlags
{
    private readonly Option<string> _trip =
        Flags.Value("--trip", "NAME", "'branch ROW', 'branch FROM TO CIRCUIT' or 'generator BUS [ID]'.");
    private readonly Option<string> _fault =
        Flags.Value("--fault", "BUS", "A three-phase fault. A --trip comes when it is cleared.");
    private readonly Option<string> _clear = Flags.Value("--clear", "S", "How long the fault lasts. [0.083]");
    private readonly Option<string> _step = Flags.Value("--step", "\"BUS ID PU\"", "Add to a unit's voltage reference.");
    private readonly Option<string> _loadStep = Flags.Value("--load-step", "\"BUS ID MW\"", "Add to a load's active power.");
    private readonly Option<string> _frequencyStep =
        Flags.Value("--frequency-step", "\"BUS ID HZ\"", "Add to the frequency of an infinite bus.");
    private readonly Option<string> _monitor =
        Flags.Value("--monitor", "BRANCHES", "Record their flows, as in 'branch 7 8 1 + branch 9'.");
    private readonly Option<string> _at = Flags.Value("--at", "S", "When the disturbance starts. [1]");
    private readonly Option<string> _loads = Flags.Value("--loads", "MODEL", "impedance, current, power or mixed. [impedance]");
    private readonly Option<bool> _guard = Flags.Switch("--guard", "Run the design on PMU frames, with its guard.");
    private readonly Option<string> _link =
        Flags.Value("--link", "FAULTS", "As in '4 forge 0.5 at 0.6 from 20 + 3 loss 1 from 50'.");

    public Option[] All => [_trip, _fault, _clear, _step, _loadStep, _frequencyStep, _at, _loads, _monitor, _guard, _link];

    public TransientOptions Read(ParseResult parsed, double? durationSeconds)
    {
        var usual = new TransientOptions();
        if (parsed.GetValue(_clear) is not null && parsed.GetValue(_fault) is null)
            throw new InputException("--clear is the length of a fault. Add --fault BUS, or leave it out.");
        return new TransientOptions
        {
            DurationSeconds = durationSeconds ?? usual.DurationSeconds,
            AtSeconds = parsed.Number(_at) ?? usual.AtSeconds,
            Trip = parsed.GetValue(_trip) is { } name ? Contingency.Parse(name, _trip.Name) : null,
            Fault = parsed.Whole(_fault),
            ClearSeconds = parsed.Number(_clear) ?? usual.ClearSeconds,
            Step = StepOf(parsed, _step, "a unit's id and a voltage in per unit, such as \"2 1 0.05\""),
            LoadStep = StepOf(parsed, _loadStep, "a load's id and the MW to add, such as \"7 1 -50\""),
            FrequencyStep = StepOf(parsed, _frequencyStep, "a unit's id and the Hz to add, such as \"1 1 0.2\""),
            Monitor = parsed.GetValue(_monitor) is { } branches ? Contingency.Parse(branches, _monitor.Name) : null,
            Loads = parsed.Choice(_loads, PlantOutput.Loads) ?? usual.Loads,
            Guard = parsed.GetValue(_guard),
            Link = parsed.GetValue(_link) is { } faults ? LinkFaultText.Parse(faults, _link.Name) : [],
        };
    }

    private static (long, string, double)? StepOf(ParseResult parsed, Option<string> flag, string wanted) =>
        parsed.GetValue(flag) is not { } text ? null
        : text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var bus, var id, var size]
        && long.TryParse(bus, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
        && double.TryParse(size, NumberStyles.Float, CultureInfo.InvariantCulture, out var pu)
            ? (number, id.Trim('\''), pu)
            : throw new InputException($"{flag.Name} is '{text}'. Give a bus, {wanted}.");
}
