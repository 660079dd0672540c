% PALC  An accurate surrogate of an expensive simulation, from as few runs as possible.
%
%   palc.build              - Compiles the MEX file. Run it once.
%   palc.Study              - A campaign: suggest, observe and predict.
%   palc.Surrogate          - A study's model, frozen.
%
% Inputs that are not real numbers
%   palc.Integer            - A whole number.
%   palc.Levels             - One of some numbers.
%   palc.Choice             - One of some labels.
%   palc.Fidelity           - The level of the solver.
%   palc.Normal, palc.LogNormal, palc.Gumbel, palc.Weibull, palc.Uniform - Inputs that vary by chance.
%
% Outputs that are not one number
%   palc.Field              - A value at each of many places.
%   palc.At                 - A field's values at places of their own.
%
% Pictures
%   palc.plotFit            - The surrogate, its limits and its runs.
%   palc.plotSlices         - The surrogate along each input.
%   palc.plotField          - A field, with its deviation or against a run.
%   palc.plotFront          - The trade-off between objectives.
%   palc.plotMatch          - The gaps to a target before and after a match, and its inputs.
%   palc.plotCalibration    - The draws of a calibration, and its measurements against the prediction.
%   palc.plotRegions        - The regions.
%   palc.plotSensitivity    - Which inputs matter.
%   palc.plotLearningCurve  - The error against the number of runs.
%   palc.plotLeaveOneOut    - Each run against the others' prediction of it.
