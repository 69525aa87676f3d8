namespace GridResilience.FullModel.Devices;

/// <summary>
/// WECC's converter: two currents that lag their commands, in phase with the voltage and across it. The active one is reduced at
/// low voltage, and the reactive one at high voltage. Accel only steers PSS/E's solver.
/// </summary>
internal sealed record Regca1(
    long Lvplsw, double Tg, double Rrpwr, double Brkpt, double Zerox, double Lvpl1, double Volim, double Lvpnt1, double Lvpnt0,
    double Iolim, double Tfltr, double Khv, double Iqrmax, double Iqrmin, double Accel) : IConverter
{
    /// <summary>Above Brkpt there is no low-voltage power limit. It is lifted by this much for each pu of voltage.</summary>
    private const double LiftingSlope = 1e3;

    public Phasor Current(Diagram d, Signal activeCommand, Signal reactiveCommand)
    {
        var (voltage, lag) = (d.Terminal.Magnitude(), NonlinearBlocks.AtLeastInstant(Tg));
        Signal active = d.State(), reactive = d.State(0);
        d.Integrate(active, Converter.Recovery(d, active, (activeCommand - active) / lag, Rrpwr, Rrpwr), -Diagram.Unbounded,
            Lvplsw == 0 ? Diagram.Unbounded : PowerLimit(d.Lag(voltage, Tfltr)));
        d.Integrate(reactive, Converter.Recovery(d, reactive, (reactiveCommand - reactive) / lag, Iqrmin, Iqrmax));
        var absorbed = Khv == 0 ? 0 : Signal.Min(Khv * Signal.Max(voltage - Volim, 0), Signal.Max(reactive + Math.Abs(Iolim), 0));
        var (from, to) = d.InOrder(Lvpnt0, Lvpnt1);
        return Converter.Current(d, NonlinearBlocks.Ramp(voltage, from, to) * active, reactive - absorbed);
    }

    private Signal PowerLimit(Signal voltage) =>
        Lvpl1 * NonlinearBlocks.Ramp(voltage, Zerox, Brkpt) + LiftingSlope * Signal.Max(voltage - Brkpt, 0);
}
