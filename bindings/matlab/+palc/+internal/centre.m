function point = centre(study)
    % CENTRE  The middle of the bounds, on each input's own scale.
    point = (study.Lower + study.Upper) / 2;
    point(study.LogInputs) = sqrt(study.Lower(study.LogInputs) .* study.Upper(study.LogInputs));
end
