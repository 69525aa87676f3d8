namespace GridResilience.FullModel.Devices;

/// <summary>IEEE type DC1A: a DC exciter whose voltage cannot reverse.</summary>
internal sealed record Esdc1a(
    double Tr, double Ka, double Ta, double Tb, double Tc, double Vrmax, double Vrmin, double Ke, double Te,
    double Kf, double Tf1, double Switch, double E1, double Se1, double E2, double Se2) : IExciter
{
    public Signal FieldVoltage(Diagram d, ExciterInputs u)
    {
        Commutator.RequireNoSwitch(Switch);
        var (exciter, field) = (new Commutator(Vrmax, Vrmin, Ke, Te, E1, Se1, E2, Se2), d.State(2));
        var error = d.LeadLag(u.Error(d, Tr) - d.Rate(field, Kf, Tf1), Tc, Tb);
        var regulator = d.NonWindupLag(error, Ka, Ta, exciter.Low, exciter.High);
        return exciter.Drive(d, field, regulator, lowest: 0);
    }
}
