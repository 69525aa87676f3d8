using GridResilience.FullModel;

namespace GridResilience.Reports;

/// <summary>What a guard has done, for documents and for people.</summary>
internal static class GuardWords
{
    public static Names<AppliedGain> Gains { get; } = new("off", "local", "k1", "k2");

    public static Names<Distrust> Causes { get; } = new("missing", "frozen", "implausible", "suspected", "latched");

    public static Names<LinkFaultKind> Faults { get; } = new("noise", "delay", "loss", "freeze", "invert", "forge");

    /// <summary>Says what a guard does, such as "bus 8 holds K2: the link from bus 4 is latched out".</summary>
    public static string Of(GuardStatus status)
    {
        var does = status.Held switch
        {
            null => "follows the schedule",
            AppliedGain.Off => "gives 0 MW",
            AppliedGain.Local => "holds the local gain",
            var gain => $"holds {gain}",
        };
        var causes = status.Distrusted.Select(each =>
            (each.Sensor == status.Actuator ? "its own PMU " : Invariant($"the link from bus {each.Sensor} ")) + each.Cause switch
            {
                Distrust.Missing => "has missing, flagged or late data",
                Distrust.Frozen => "is frozen",
                Distrust.Implausible => "gives an implausible frequency",
                Distrust.Suspected => "is suspected of keeping up a swing",
                _ => "is latched out",
            });
        return Invariant($"bus {status.Actuator} {does}")
            + (status.Distrusted.IsEmpty ? "" : ": " + string.Join("; ", causes))
            + (status.LocalLimitMwPerHz is { } limit
                ? Invariant($"; its local entries oscillated, and are limited to {limit:G4} MW/Hz") : "");
    }

    /// <summary>Writes a fault on a link as the command line takes it.</summary>
    public static string Of(LinkFault fault) => Invariant($"{fault.Sensor} {Faults.Of(fault.Kind)}")
        + (fault.Kind is LinkFaultKind.Freeze or LinkFaultKind.Invert ? "" : Invariant($" {fault.Size}"))
        + (fault.Kind == LinkFaultKind.Forge ? Invariant($" at {fault.Hz}") : "")
        + (fault.FromSeconds > 0 ? Invariant($" from {fault.FromSeconds}") : "")
        + (double.IsFinite(fault.UntilSeconds) ? Invariant($" to {fault.UntilSeconds}") : "");

    public static void Write(System.Text.Json.Utf8JsonWriter json, string name, IEnumerable<GuardStatus> actions) =>
        json.Objects(name, actions, action =>
        {
            json.Number("seconds", Math.Round(action.Seconds, 3));
            json.WriteNumber("bus", action.Actuator);
            json.WriteString("held", action.Held is { } gain ? Gains.Of(gain) : null);
            json.Number("localLimitMwPerHz", action.LocalLimitMwPerHz);
            json.Objects("distrusted", action.Distrusted, each =>
            {
                json.WriteNumber("sensor", each.Sensor);
                json.WriteString("cause", Causes.Of(each.Cause));
            });
        });
}
