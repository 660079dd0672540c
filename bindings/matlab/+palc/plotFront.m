function varargout = plotFront(study, varargin)
    % PLOTFRONT  The trade-off between the first two objectives, and the runs. 'Parent' is as for palc.plotFit.
    chosen = palc.internal.named(varargin, 'Parent', []);
    designs = study.front();
    [~, k] = ismember(regexprep(study.lines('objective'), '\t.*', ''), study.Outputs);
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    drawn = [plot(ax, study.Y(:, k(1)), study.Y(:, k(2)), 'ko', 'DisplayName', 'runs'), ...
             plot(ax, designs.Y(:, k(1)), designs.Y(:, k(2)), 'b.', 'DisplayName', 'front')];
    xlabel(ax, study.Outputs{k(1)}, 'Interpreter', 'none');
    ylabel(ax, study.Outputs{k(2)}, 'Interpreter', 'none');
    palc.internal.key(ax, drawn);
    varargout = repmat({ax}, nargout);
end
