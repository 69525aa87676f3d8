namespace GridResilience.FullModel.Devices;

/// <summary>
/// A controlled rectifier, fed from the terminal if Cswitch is 0 and from a firm source if it is 1. With rc/rfd above 0 it cannot
/// carry a negative field current, which then flows through that resistor.
/// </summary>
internal sealed record Scrx(
    double TaOverTb, double Tb, double K, double Te, double Emin, double Emax, long Cswitch, double RcOverRfd) : IExciter
{
    /// <summary>The field passes to the resistor over this range of its current, so that the equations have no jump.</summary>
    private const double ReversalWidthPu = 0.02;

    public Signal FieldVoltage(Diagram d, ExciterInputs u)
    {
        Diagram.Require(Cswitch is 0 or 1, Invariant($"Cswitch is {Cswitch}. Give 0 if it is fed from the bus, or 1 if not."));
        var asked = d.NonWindupLag(d.LeadLag(u.Error(d, 0), TaOverTb * Tb, Tb), K, Te, Emin, Emax);
        var bridge = Cswitch == 0 ? asked * u.Terminal : asked;
        return RcOverRfd == 0 ? bridge
            : Signal.Choose(Signal.Switch(u.FieldCurrent, ReversalWidthPu), bridge, -RcOverRfd * u.FieldCurrent);
    }
}
