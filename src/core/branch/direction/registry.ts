import type { BranchSettings, PredictorName } from '../settings.js';
import { Bimodal } from './bimodal.js';
import type { DirectionPredictor } from './direction-predictor.js';
import { Gshare } from './gshare.js';
import { HashedPerceptron } from './hashed-perceptron.js';
import { Tournament } from './tournament.js';

const predictors: { [Name in PredictorName]: new (sizes: BranchSettings[Name]) => DirectionPredictor } = {
  bimodal: Bimodal,
  gshare: Gshare,
  tournament: Tournament,
  'hashed-perceptron': HashedPerceptron,
};

export function createDirectionPredictor<Name extends PredictorName>(
  name: Name,
  sizes: BranchSettings[Name],
): DirectionPredictor {
  return new predictors[name](sizes);
}
