using System.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// A constant voltage behind the source impedance, with 2H·ω′ = Pm − D·ω − Pe. With H = 0 it is an infinite bus.
/// </summary>
internal sealed record Gencls(double H, double D) : IMachine
{
    /// <summary>
    /// With no impedance the voltage stands at the bus, which the network's equations need a trace of reactance for.
    /// </summary>
    private static readonly Complex AtTheBus = new(0, 1e-4);

    public MachineSignals Draw(Diagram d, MachineInputs u)
    {
        Diagram.Require(H >= 0, Invariant($"H is {H}. Give a positive time in seconds, or 0 for an infinite bus."));
        var impedance = u.Site.SourceImpedancePu == 0 ? AtTheBus : u.Site.SourceImpedancePu;
        Signal angle = H == 0 ? d.Setpoint(0) : d.State(0), speed = H == 0 ? 0 : d.State(0);
        var voltage = u.FieldVoltage * Phasor.Turn(angle);
        var current = (voltage - d.Terminal) * (1 / impedance);
        if (H > 0)
        {
            d.Integrate(angle, 2 * Math.PI * u.Site.FrequencyHz * speed);
            d.Integrate(speed, (u.MechanicalPower - D * speed - Phasor.Dot(voltage, current)) / (2 * H));
        }
        return new MachineSignals(current, angle, speed, 0, impedance);
    }
}
