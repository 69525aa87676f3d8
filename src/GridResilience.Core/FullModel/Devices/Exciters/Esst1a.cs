namespace GridResilience.FullModel.Devices;

/// <summary>
/// IEEE type ST1A: a controlled rectifier fed from the terminal, with a field current limiter. The stabiliser joins the error if
/// Vos is 1, and the regulator's output if it is 2. Uel places an under-excitation limiter, of which there is none.
/// </summary>
internal sealed record Esst1a(
    long Uel, long Vos, double Tr, double Vimax, double Vimin, double Tc, double Tb, double Tc1, double Tb1, double Ka, double Ta,
    double Vamax, double Vamin, double Vrmax, double Vrmin, double Kc, double Kf, double Tf, double Klr, double Ilr) : IExciter
{
    public Signal FieldVoltage(Diagram d, ExciterInputs u)
    {
        Diagram.Require(Vos is 1 or 2 || u.Stabiliser.IsConstant,
            Invariant($"Vos is {Vos}. Give 1 or 2, to place the stabiliser."));
        Signal asked = d.Feedback(), early = Vos == 1 ? u.Stabiliser : 0, late = Vos == 2 ? u.Stabiliser : 0;
        var error = d.Limit(u.Reference - d.Lag(u.Sensed, Tr) + early - d.Rate(asked, Kf, Tf), Vimin, Vimax);
        var regulator = d.NonWindupLag(d.LeadLag(d.LeadLag(error, Tc, Tb), Tc1, Tb1), Ka, Ta, Vamin, Vamax);
        d.Close(asked, regulator + late - Signal.Max(Klr * (u.FieldCurrent - Ilr), 0));
        var (low, high) = u.TimesTerminal(Vrmin, Vrmax);
        return d.Limit(asked, low, high - Kc * u.FieldCurrent);
    }
}
